"""Running a Jupyter notebook from top to bottom, and the magic commands that it, or a script made from it, may have."""

import ast
import contextlib
import json
import os
import re
import shlex
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from idacluster.opensees.in_script.stand_ins import Nothing

_MAGIC = re.compile(r"(\s*(?:[\w.]+\s*=\s*)?)(?:%(\w+)(.*)|!.*|\?.*|[\w.]+\?\??\s*)")
_EXPORTED = re.compile(r"get_ipython\(\)\.(run_line_magic|run_cell_magic|magic|system)\(")
_WRAPPING = ("time", "timeit", "capture", "prun")
"""They run the code that follows. Other magics of a whole cell take another language, or a file's text."""


class Shell:
    """What `get_ipython` gives. Magics that neither run code nor change the folder do nothing, nor do programs."""

    def __init__(self, variables: dict[str, Any]) -> None:
        self._variables = variables

    def run_file(self, path: str, text: str) -> None:
        """A notebook or a script."""
        if _is_notebook(path) or _EXPORTED.search(text):
            self._variables.setdefault("get_ipython", lambda: self)
            self._variables.setdefault("display", Nothing())
        if not _is_notebook(path):
            exec(compile(text, path, "exec", dont_inherit=True), self._variables)
            return
        for number, cell in enumerate(_cells(text), 1):
            self._run(cell, str(Path(path).with_name(f"code cell {number} of {Path(path).name}")))

    def run_line_magic(self, name: str, line: str) -> None:
        if name == "cd":
            os.chdir(line.strip().strip("'\""))
        elif name == "run":
            words = (word.strip("'\"") for word in shlex.split(line, posix=False))
            path = next(word for word in words if not word.startswith("-"))
            path += ".py" * (not Path(path).suffix)
            self.run_file(str(Path(path).absolute()), Path(path).read_text(encoding="utf-8-sig"))
        elif name in _WRAPPING:
            self._run(re.sub(r"^(\s*-[a-z]\s*\d*\s)*", "", line), "<magic>")

    def run_cell_magic(self, name: str, line: str, cell: str) -> None:
        self._run(f"%%{name}\n{cell}", "<magic>")

    def magic(self, line: str) -> None:
        self.run_line_magic(*line.partition(" ")[::2])

    def system(self, command: str) -> None:
        pass

    def _run(self, cell: str, name: str) -> None:
        exec(compile(_parsed(cell, name), name, "exec", dont_inherit=True), self._variables)


def statements_of(path: str, text: str) -> Iterator[ast.stmt]:
    """The outermost ones of a script, or of those cells of a notebook that are Python."""
    for cell in _cells(text) if _is_notebook(path) else [text]:
        with contextlib.suppress(SyntaxError):
            yield from _parsed(cell, path).body


def _is_notebook(path: str) -> bool:
    return path.lower().endswith(".ipynb")


def _cells(text: str) -> list[str]:
    return ["".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]


def _parsed(cell: str, name: str) -> ast.Module:
    """A line is a magic only where it is not Python, since one that goes on a formula may begin with % too."""
    if whole := re.match(r"(\s*)%%(\w+).*", cell):
        cell = whole[1] + cell[whole.end() :] if whole[2] in _WRAPPING else ""
    lines = textwrap.dedent(cell).split("\n")
    while True:
        try:
            return ast.parse("\n".join(lines), name)
        except SyntaxError as error:
            number = min(error.lineno or 1, len(lines)) - 1
            if not (magic := _MAGIC.fullmatch(lines[number])):
                raise
            lines[number] = f"{magic[1]}get_ipython().run_line_magic({magic[2]!r}, {magic[3]!r})"
