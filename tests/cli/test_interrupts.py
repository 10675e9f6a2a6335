"""The command as a process of its own: Ctrl-C at awkward moments, a full disk, and signs of life."""

import os

import pytest

from tests.cluster.studies import finished_study, python, write_study

COMMAND = """
import _thread, signal, sys, time
from idacluster.cli import main

def ctrl_c(*_):
    _thread.interrupt_main()
    time.sleep(0.01)

class OnImport:
    def __init__(self, module):
        self.module = module

    def find_spec(self, name, *_):
        if name == self.module:
            self.module = None
            ctrl_c()

signal.signal(signal.SIGINT, signal.default_int_handler)
{trap}
sys.argv[1:] = {arguments}
main()
"""
IN_A_FINALIZER = """
import idacluster.cli.application as module

class Finalized:
    __del__ = ctrl_c

def application(commands):
    Finalized()
    while True:
        time.sleep(0.01)

module.application = application
"""
IN_AN_ENDLESS_IMPORT = """
from idacluster.cli import interrupts
interrupts._WINDING_DOWN, interrupt = 0.1, ctrl_c
ctrl_c = lambda: (interrupt(), time.sleep(3600))
sys.meta_path.insert(0, OnImport("typer"))
"""
IN_THE_COMPILER = """
from idacluster.simd import cache
cache.Cache.load_overload = lambda *_: (ctrl_c(), time.sleep(3600))
"""


def command(folder, trap, *arguments, **options):
    code = COMMAND.format(trap=trap, arguments=list(arguments))
    with python("-c", code, cwd=folder, **options) as process:
        _, errors = process.communicate(timeout=300)
    return process.returncode, errors


@pytest.mark.slow
@pytest.mark.parametrize(
    "trap",
    [
        pytest.param("sys.meta_path.insert(0, OnImport('typer'))", id="importing typer"),
        pytest.param("sys.meta_path.insert(0, OnImport('numpy._core._exceptions'))", id="importing numpy"),
        pytest.param(IN_AN_ENDLESS_IMPORT, id="in an endless import"),
        pytest.param(IN_A_FINALIZER, id="in a finalizer"),
        pytest.param(IN_THE_COMPILER, id="compiling"),
    ],
)
def test_ctrl_c_ends_the_command_with_one_line(tmp_path, trap):
    write_study(tmp_path)
    code, errors = command(tmp_path, trap, "run", "study.toml")
    assert code in (1, 130)
    assert "nterrupted." in errors.splitlines()[-1]
    assert "Traceback" not in errors


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")  # noqa: PTH110
def test_output_to_a_full_disk_gives_a_message(tmp_path):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        assert command(tmp_path, "", "--help", stdout=full) == (1, "Error: No space left on device\n")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.xlsx", "out.nc", "out.csv"])
def test_an_export_to_a_full_disk_gives_one_message_and_leaves_nothing(tmp_path, name):
    finished_study(tmp_path)
    before = set(tmp_path.iterdir())
    # Python would leave its own files of bytecode cut short too, for every later test to stumble on.
    trap = "import resource; sys.dont_write_bytecode = True; resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))"
    code, errors = command(tmp_path, trap, "export", "study.zarr", "runs", "--out", name)
    assert code == 2
    assert "Traceback" not in errors
    assert errors.splitlines()[-1].startswith(
        f"Error: {name}: cannot be written (File too large). Free some space"
    )
    assert set(tmp_path.iterdir()) == before


def test_a_command_that_is_too_busy_to_speak_shows_life(tmp_path):
    trap = """
import types, idacluster.cli.progress as progress
progress._FIRST_LINE = 0
busy = types.ModuleType("busy")
sys.modules.update({f"idacluster.{name}": busy for name in ("api", "workflow", "workflow.scripts")})
busy.run_watched = busy.announce = busy.load_workflow = lambda *_: time.sleep(3600)
"""
    with python("-c", COMMAND.format(trap=trap, arguments=["run", "any.toml"]), cwd=tmp_path) as process:
        line = process.stderr.readline()
        process.kill()
    assert line == "Reading...\n"
