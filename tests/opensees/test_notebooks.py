"""A Jupyter notebook is read as the script that its cells make."""

import json

import pytest

from idacluster.errors import InputError
from idacluster.opensees.choice import with_listing
from idacluster.workflow import load_workflow
from tests.opensees.scripts import CANTILEVER, calls, read

MODEL, GRAVITY = CANTILEVER.split('timeSeries("Linear", 1)')
GRAVITY = 'timeSeries("Linear", 1)' + GRAVITY


def notebook(*cells, shown="", language="python"):
    prose = {"cell_type": "markdown", "source": ["# not Python (\n"]}
    code = [
        {"cell_type": "code", "source": cell.splitlines(keepends=True), "outputs": [{"text": shown}]}
        for cell in cells
    ]
    return json.dumps({"cells": [prose, *code], "metadata": {"kernelspec": {"language": language}}})


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return read(tmp_path_factory.mktemp("plain"), {"a.py": CANTILEVER})


@pytest.mark.parametrize(
    "cells",
    [
        ["%matplotlib inline\n!pip install nothing\nfiles = !dir\nnode?", MODEL, "display(1)", GRAVITY],
        ["\n%%time\n" + MODEL, "%%bash\nexit 1", "%%capture out\n" + GRAVITY],
        [MODEL, GRAVITY.replace("analyze(2)", "for _ in [1]:\n    %time analyze(2)")],
        [MODEL, "  assert (7\n% 4 == 3) and '''\n!text'''.count('!')".replace("\n", "\n  "), GRAVITY],
        ["%cd parts", "%run -i model", "%run 'the rest.ipynb'"],
        [MODEL, GRAVITY.replace("floor_nodes = [3]", "analysis('Transient'); analyze(1, 0.1)"), "scraps ("],
    ],
)
def test_its_model_is_that_of_the_plain_script(tmp_path, plain, cells):
    files = {"parts/model.py": MODEL, "parts/the rest.ipynb": notebook(GRAVITY)}
    assert calls(read(tmp_path, {"a.ipynb": notebook(*cells), **files})) == calls(plain)


def test_so_is_that_of_a_script_that_was_exported_from_one(tmp_path, plain):
    exported = f"get_ipython().run_line_magic('matplotlib', 'inline')\nget_ipython().system('dir')\n{MODEL}"
    exported += f"get_ipython().run_cell_magic('time', '', {GRAVITY!r})"
    assert calls(read(tmp_path, {"a.py": exported})) == calls(plain)


@pytest.mark.parametrize("module", ["openseespywin.opensees", "opensees.openseespy"])
def test_opensees_may_be_imported_by_its_other_names(tmp_path, plain, module):
    text = f"import {module} as ops\nops.wipe()" + CANTILEVER.replace("openseespy.opensees", module)
    assert calls(read(tmp_path, {"a.py": text})) == calls(plain)


def test_its_outputs_are_not_kept_and_it_is_read_again_without_its_file(tmp_path):
    first, second = (read(tmp_path, {"a.ipynb": notebook(MODEL, GRAVITY, shown=shown)}) for shown in "@&")
    assert first == second and "@" not in first.script.text
    assert first.listing.commands[1].place == "line 5 of code cell 1 of a.ipynb"
    assert calls(with_listing(first.model_copy(update={"listing": None}), None)) == calls(first)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (notebook(MODEL, "a = 1\nb = = 2"), "line 2 of code cell 2 of a.ipynb raised SyntaxError"),
        (notebook("%%time\n1 / 0"), "line 2 of code cell 1 of a.ipynb raised ZeroDivisionError"),
        (notebook("%run absent.py"), "absent.py"),
        (notebook(MODEL, language="julia"), "its language is julia"),
        (notebook(MODEL)[:-9], "a.ipynb: line 1 is not that of a notebook"),
        ('{"worksheets": []}', "a.ipynb: it does not have the cells"),
    ],
    ids=range(6),
)
def test_a_fault_is_told_with_its_place(tmp_path, text, said):
    (path := tmp_path / "a.ipynb").write_text(text, encoding="utf-8")
    building = {"name": "mine", "type": "opensees", "script": str(path)}
    with pytest.raises(InputError, match=said):
        load_workflow({"records": {"sources": ["p695:far-field"]}, "buildings": [building]})
