import os
import subprocess
import sys

import pytest

KERNEL = """
from idacluster.simd import kernel
from constants import FACTOR

@kernel
def scaled(value):
    return FACTOR * value
"""
CALL = "import logging; logging.basicConfig(level='INFO'); import kernels; print(kernels.scaled(1.0))"


def call(folder, factor, cache, before="", **variables):
    (folder / "kernels.py").write_text(KERNEL, encoding="utf-8")
    (folder / "constants.py").write_text(f"FACTOR = {factor}", encoding="utf-8")
    environment = {**os.environ, "IDACLUSTER_CACHE": str(cache), **variables}
    done = subprocess.run(
        [sys.executable, "-B", "-c", before + CALL],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Traceback" not in done.stderr
    return float(done.stdout), "Compiling" in done.stderr


@pytest.mark.slow
def test_the_cache_is_used_is_never_stale_and_stays_out_of_the_source(tmp_path):
    outcomes = [call(tmp_path, factor, tmp_path / "cache") for factor in (2, 2, 3)]
    assert outcomes == [(2, True), (2, False), (3, True)]
    assert not (tmp_path / "__pycache__").exists()


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    assert call(tmp_path, 2, tmp_path / "kernels.py" / "cache") == (2, True)


@pytest.mark.slow
def test_a_damaged_file_in_the_cache_is_compiled_again_and_replaced(tmp_path):
    call(tmp_path, 2, tmp_path / "cache")
    [file] = tmp_path.glob("cache/*/*")
    sound = file.read_bytes()
    for damaged in (b"", sound[:500] + bytes(500) + sound[1000:]):
        file.write_bytes(damaged)
        assert call(tmp_path, 2, tmp_path / "cache") == (2, True)
    assert call(tmp_path, 2, tmp_path / "cache") == (2, False)


@pytest.mark.slow
def test_unlike_processors_share_a_cache_and_keep_their_own_code(tmp_path):
    processors = [{}, {"NUMBA_CPU_NAME": "generic"}] * 2
    compiled = [call(tmp_path, 2, tmp_path / "cache", **processor)[1] for processor in processors]
    assert compiled == [True, True, False, False]


@pytest.mark.slow
def test_kernels_run_on_a_numba_that_stores_code_in_another_way(tmp_path):
    before = "from numba.core.compiler import CompileResult as R; del R._reduce, R._rebuild; "
    assert call(tmp_path, 2, tmp_path / "cache", before) == (2, True)


@pytest.mark.slow
def test_ctrl_c_does_not_reach_the_compiler_and_its_work_is_kept(tmp_path):
    before = """
import _thread, contextlib, signal, kernels
from idacluster.simd import cache
signal.signal(signal.SIGINT, signal.default_int_handler)
cache._announce = _thread.interrupt_main
with contextlib.suppress(KeyboardInterrupt):
    kernels.scaled(1.0)
    raise SystemExit("not interrupted")
raise SystemExit(print(0))
"""
    assert call(tmp_path, 2, tmp_path / "cache", before) == (0, False)
    assert call(tmp_path, 2, tmp_path / "cache") == (2, False)
