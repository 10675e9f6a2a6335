"""Running a script in Tcl, in the interpreter that comes with Python."""

import codecs
import errno
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from idacluster.opensees.channel import Refusal
from idacluster.opensees.in_script import vocabulary
from idacluster.opensees.in_script.language import Command, ScriptError, Task
from idacluster.opensees.in_script.scratch import Scratch

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_OCTAL = re.compile(r"[+-]?0[0-7]+")


class Tcl:
    def __init__(self, task: Task, command: Command, scratch: Scratch) -> None:
        self._task, self._command, self._scratch = task, command, scratch
        self._tcl = tcl = _interpreter()
        for name, function in {"take": self._take, "disk": self._disk}.items():
            tcl.createcommand(f"::idacluster_{name}", _caught(function))
        tcl.call("set", "::idacluster_commands", tuple(sorted(vocabulary.ALL)))
        tcl.eval(Path(__file__).with_name("prelude.tcl").read_text(encoding="utf-8"))
        given = () if task.function else _for_tcl(task.arguments)
        for name, value in {
            "argv0": task.script,
            "argv": given,
            "argc": len(given),
            **task.parameters,
        }.items():
            tcl.call("set", name, _for_tcl(value))

    def run(self) -> None:
        task, tcl = self._task, self._tcl
        self._evaluate("source", Path(task.script).as_posix())
        if not task.function:
            return
        if not tcl.call("info", "procs", task.function):
            raise ScriptError(f"it has no proc {task.function!r}")
        arguments = task.arguments
        if isinstance(arguments, dict):
            names = tcl.splitlist(tcl.call("info", "args", task.function))[: len(arguments)]
            if set(names) != set(arguments):
                raise ScriptError(
                    f"arguments: {task.function} takes {tcl.call('info', 'args', task.function)}"
                )
            arguments = [arguments[name] for name in names]
        self._evaluate(task.function, *_for_tcl(arguments))

    def variable(self, name: str) -> list[float] | None:
        if self._tcl.eval(f"expr {{[info exists ::{name}] && ![array exists ::{name}]}}") != "1":
            return None
        words = self._tcl.eval(f"set ::{name}").split()
        return [*map(_converted, words)] if all(map(_NUMBER.fullmatch, words)) else None

    def files(self) -> set[Path]:
        libraries = [
            Path(folder) for folder in self._tcl.splitlist(self._tcl.eval("set ::idacluster::libraries"))
        ]
        return {path for path in self._scratch.files_read if not any(map(path.is_relative_to, libraries))}

    def _evaluate(self, *words: Any) -> None:
        tcl = self._tcl
        if str(tcl.call("catch", words, "::idacluster::said")) != "1":
            return
        said, trace, code = (
            tcl.eval(f"set ::{name}") for name in ("idacluster::said", "errorInfo", "errorCode")
        )
        if code == "EXIT 0":
            return
        place = words[0]
        if found := re.search(r'\(file "(.*)" line (\d+)\)', trace):
            place = f"line {found[2]} of {Path(found[1]).name}"
        if inner := re.search(
            r'\(procedure "(?!source"|open"|file"|::)(.*)" line (\d+)\)', trace.split("(file ")[0]
        ):
            place += "" if inner[1] in vocabulary.ALL else f" (line {inner[2]} of proc {inner[1]})"
        if unset := re.match(r"""can't read "(\w+)": no such variable""", said):
            said += f". If another script sets it, give it as parameters = {{ {unset[1]} = ... }}"
        if said.startswith("couldn't read file"):
            said += ". If it is in another folder, name it under files = [...]"
        lacks_file = (
            "ENOENT" in code or f"[Errno {errno.ENOENT}]" in said
        )  # from Tcl, or from the scratch folder
        raise ScriptError(f"{place} raised an error: {said}", lacks_file=lacks_file)

    def _take(self, name: str, file: str, line: str, *words: str) -> Any:
        place = f"line {line} of {Path(file).name}" if file else "the script"
        answer = self._command(name, list(self._values(words)), place)
        return "" if answer is None else _for_tcl(answer)

    def _values(self, words: tuple[str, ...]) -> Iterator[Any]:
        """Lists are flattened. OpenSees passes over a comment that follows a command without a semicolon."""
        for word in words:
            if word.startswith("#"):
                return
            yield from map(_converted, word.replace("{", " ").replace("}", " ").split())

    def _disk(self, action: str, *paths: str) -> Any:
        if action == "encoding":
            return _encoding(Path(paths[0])) or self._tcl.eval("encoding system")
        if action == "to_append":
            return self._scratch.to_write(paths[0], keep=True).as_posix()
        found = getattr(self._scratch, action)(*paths)
        return found.as_posix() if found else ""


def _interpreter() -> Any:
    try:
        import _tkinter

        return _tkinter.create(None, "idacluster", "Tk", False, False, False)
    except Exception as error:
        raise Refusal(
            f"reading Tcl takes Python's tkinter, which cannot be loaded ({error}). On Windows, run Python's "
            'installer again and tick "tcl/tk"; on Debian and Ubuntu: apt install python3-tk; with Homebrew: '
            "brew install python-tk"
        ) from None


def _caught(function: Any) -> Any:
    """Tcl would lose the message of an exception, so it gets a return code and a result."""

    def call(*words: str) -> tuple[str, Any]:
        try:
            return "ok", function(*words)
        except Exception as error:
            return "error", str(error)

    return call


def _converted(word: str) -> Any:
    if not _NUMBER.fullmatch(word):
        return word
    if word.lstrip("+-").isdigit() and len(word) < 11:
        return int(word, 8 if _OCTAL.fullmatch(word) else 10)  # as Tcl 8 reads it
    return float(word)


def _for_tcl(value: Any) -> Any:
    if isinstance(value, dict):
        value = [part for pair in value.items() for part in pair]
    return tuple(map(_for_tcl, value)) if isinstance(value, list | tuple) else value


def _encoding(path: Path) -> str | None:
    data = path.read_bytes() if path.is_file() else b""
    if data.startswith(codecs.BOM_UTF16_LE):
        return "unicode"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"
