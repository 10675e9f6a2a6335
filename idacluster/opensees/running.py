"""Running a script in a child process, and answering what it asks about its model."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from idacluster.buildings.imported.listing import HOLD, Command
from idacluster.buildings.imported.opensees import OpenSees, SourceFile
from idacluster.errors import InputError, cause_of
from idacluster.files.notebooks import is_notebook
from idacluster.files.text import decode, read_bytes
from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.children import Breakdown, Child
from idacluster.opensees.in_script.language import Task
from idacluster.opensees.translation import Probe
from idacluster.schema import content_key

Outcome = dict[str, Any]
"""What `in_script.serve` sends back, with the `folder` from which the script was run and its `home`."""


def commands_of(rows: list[Any]) -> list[Command]:
    return [Command(HOLD if name == "analyze" else name, tuple(given), place) for name, given, place in rows]


def reason_of(error: Exception) -> str:
    """Why a model is not for our solver. A fault of the translator's own is such a reason too: OpenSees may do."""
    is_foreseen = isinstance(error, Untranslatable | InputError)
    return str(error).rstrip(".") if is_foreseen else f"its translation broke down ({cause_of(error)})"


def run_script(building: OpenSees, folder: Path | None, *, probing: bool) -> Outcome:
    """`folder` is the workflow's. Without `probing`, OpenSees answers the script's questions, and not our solver."""
    answerer = _Answerer(probing)
    if folder and _is_there(building.script, script := folder / Path(building.script.path).expanduser()):
        return _from_any_folder(building, script.resolve(), folder.resolve(), answerer)
    with tempfile.TemporaryDirectory(prefix="idacluster-", ignore_cleanup_errors=True) as temporary:
        home = Path(temporary).resolve()
        script = home / building.script.name
        for path, text in _held_files(building, home):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        return _as_meant(building, script, home, answerer)


def _is_there(file: SourceFile, path: Path) -> bool:
    with suppress(InputError, ValueError):
        return file.held(file.path, decode(read_bytes(path), file.path)) == file.text
    return False


def _held_files(building: OpenSees, home: Path) -> Iterator[tuple[Path, str]]:
    """For a script that is known only by its text: its files, each where it lay below the script."""
    above = PureWindowsPath(building.script.path).parent
    for file in building.files:
        path = PureWindowsPath(file.path)
        below = path.relative_to(above) if path.is_relative_to(above) else path
        if len(below.parts) > 1 and not below.anchor and all(part.strip(". ") for part in below.parts):
            yield Path(home, *below.parts), file.text
    yield home / building.script.name, building.script.text


def _from_any_folder(building: OpenSees, script: Path, folder: Path, answerer: "_Answerer") -> Outcome:
    """A script that misses a file in its own folder was written to be run from the one above, or the workflow's."""
    failures = []
    for working in dict.fromkeys([script.parent, script.parent.parent, folder]):
        outcome = _as_meant(building, script, working, answerer)
        if "error" not in outcome:
            return outcome
        failures.append(outcome)
        if not outcome["lacks_file"]:
            break
    return max(failures, key=lambda each: (len(each["commands"]), len(each["files"]), not each["lacks_file"]))


def _as_meant(building: OpenSees, script: Path, working: Path, answerer: "_Answerer") -> Outcome:
    """Code under ``if __name__ == "__main__":`` is run, unless the script has built a model for us without it."""
    if is_notebook(script.name):
        return _run(building, script, working, answerer, as_main=True)
    is_guarded = "__main__" in building.script.text and script.suffix.lower() != ".tcl"
    outcome = _run(building, script, working, answerer, as_main=False)
    is_ours = outcome["variables"]["floor_nodes"] and outcome["commands"]
    if is_guarded and not (building.function or is_ours or "stopped" in outcome or "error" in outcome):
        return _run(building, script, working, answerer, as_main=True)
    return outcome


def _run(building: OpenSees, script: Path, working: Path, answerer: "_Answerer", *, as_main: bool) -> Outcome:
    names = [file.name.lower() for file in (building.script, *building.files)]
    beside = [file for file in building.files if names.count(file.name.lower()) == 1 and file.name.strip(".")]
    beside = [file for file in beside if not _is_there(file, script.with_name(file.name))]
    task = Task(
        script=str(script),
        text=building.script.text,
        files={str(script.with_name(file.name)): file.text for file in beside},
        folder=str(working),
        as_main=as_main,
        **building.model_dump(mode="json", include={"parameters", "function", "direction"}),
        arguments=building.model_dump(mode="json", include={"arguments"})["arguments"] or [],
    )
    request, seconds_left = {"task": task._asdict()}, building.time_limit
    with closing(Child("in_script", "the script")) as child:
        while True:
            started = time.monotonic()
            try:
                reply = child.exchange(request, max(seconds_left, 0.01))
            except Breakdown as error:
                if reason := request.get("reason"):
                    raise Breakdown(f"{reason}. So OpenSees answered its questions, and {error}") from None
                raise
            seconds_left -= time.monotonic() - started
            if "question" not in reply:
                return {**reply, "folder": working, "home": script.parent, "probed": answerer.has_answered}
            request = answerer.answer(**reply)


class _Answerer:
    """Our solver's answers about the model so far. Each is found once, however often the script is run."""

    def __init__(self, probing: bool) -> None:
        self._probing, self.has_answered = probing, False
        self._key = self._reason = ""
        self._probe: Probe | None = None

    def answer(self, question: str, about: list[Any], commands: list[Any] | None) -> dict[str, Any]:
        if not self._probing:
            return {"reason": ""}
        try:
            if commands is not None and self._key != (key := content_key(commands)):
                self._key, self._probe, self._reason = key, None, ""
                self._probe = Probe(commands_of(commands))
            if not self._reason:
                values = getattr(self._probe, question)(*about)
                self.has_answered = True
                # Rounded, since the last digits differ among processors and would enter the model's key.
                return {"answer": [float(f"{value:.9g}") for value in values]}
        except Exception as error:
            self._reason = reason_of(error)
        return {"reason": self._reason}
