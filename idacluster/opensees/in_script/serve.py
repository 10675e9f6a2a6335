"""The child's one task: run a script, and send back the model that it built."""

import contextlib
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

from idacluster.opensees.channel import Channel, Refusal
from idacluster.opensees.in_script.language import Language, ScriptError, Task
from idacluster.opensees.in_script.python import Python
from idacluster.opensees.in_script.scratch import Scratch
from idacluster.opensees.in_script.session import OwnAnalysis, Session
from idacluster.opensees.in_script.tcl import Tcl
from idacluster.opensees.in_script.vocabulary import QUERIES, Arguments, Call, OpenSeesError

VARIABLES = ("floor_nodes", "story_heights", "floor_masses")


def serve(channel: Channel) -> None:
    sys.dont_write_bytecode = True
    channel.receive()
    channel.send()
    try:
        _Reader(channel, Task(**channel.receive()["task"])).read()
    except Refusal as error:
        channel.send(refusal=str(error))


class _Reader:
    def __init__(self, channel: Channel, task: Task) -> None:
        self._channel, self._task, self._scratch = channel, task, Scratch(Path.cwd())
        self._session = Session(task.direction, self._probe)
        self._wiped: Session | None = None
        for path, text in task.files.items():
            self._scratch.to_write(path).write_text(text, encoding="utf-8")
        os.chdir(task.folder)
        language = Tcl if task.script.lower().endswith(".tcl") else Python
        self._language: Language = language(task, self._command, self._scratch)

    def read(self) -> None:
        try:
            self._language.run()
        except ScriptError as error:
            self._finish(error=str(error), lacks_file=error.lacks_file)
        self._finish()

    def _command(self, name: str, arguments: Arguments, place: str) -> Any:
        if name == "wipe":
            fresh = Session(self._task.direction, self._probe, self._session.model)
            self._wiped, self._session = self._latest(), fresh
            return None
        try:
            with self._scratch.paused():
                if name in QUERIES and "-file" in arguments:  # OpenSees would write it, past our redirection
                    at = arguments.index("-file") + 1
                    arguments[at] = str(self._scratch.to_write(str(arguments[at])))
                return self._session.take(Call(name, arguments, place))
        except OwnAnalysis as analysis:
            self._finish(stopped=str(analysis))
        except Refusal as error:
            self._end(refusal=str(error))
        except (IndexError, KeyError, TypeError, ValueError):
            shown = " ".join(map(str, [name, *arguments[:8]]))
            raise OpenSeesError(f"the arguments of `{shown}` are not those that OpenSees takes") from None

    def _latest(self) -> Session:
        """Many scripts end with ``wipe``, and some test a section after they have built their model."""
        wiped, session = self._wiped, self._session
        is_lesser = wiped and (not session.domain.elements or (wiped.has_mass and not session.has_mass))
        return wiped if wiped and is_lesser else session

    def _probe(self, commands: list[Call] | None, question: str, about: Arguments) -> dict[str, Any]:
        self._channel.send(question=question, about=about, commands=commands)
        return self._channel.receive()

    def _finish(self, **ending: Any) -> NoReturn:
        with self._scratch.paused():
            self._end(
                **self._latest().outcome(),
                **ending,
                variables={name: self._language.variable(name) for name in VARIABLES},
                files=sorted(map(str, self._language.files())),
            )

    def _end(self, **reply: Any) -> NoReturn:
        """Never returns to the script, which could catch any exception and go on."""
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
        self._channel.send(**reply)
        while True:  # until the parent ends this process, and those that the script started
            self._channel.receive()
