"""OpenSees itself, for the questions that only it can answer. It is loaded at the first of them."""

import functools
import sys
from typing import Any

from idacluster.opensees.channel import Refusal
from idacluster.opensees.in_script.vocabulary import SETTINGS, Call, OpenSeesError
from idacluster.opensees.library import load_opensees


class Live:
    """Keeps the script's commands, and gives them to OpenSees when it has to catch up."""

    def __init__(self) -> None:
        self._waiting = [Call("wipe", [], "")]

    def note(self, call: Call) -> None:
        self._waiting.append(call)

    def ask(self, call: Call, why: str = "") -> Any:
        try:
            opensees = _opensees()
        except Refusal as error:
            raise Refusal(
                f"{call.place}: {call.name} needs OpenSees{why and ', since '}{why}. {error}"
            ) from None
        waiting, self._waiting = self._waiting, []
        for name, arguments, place in waiting:
            try:
                outcome = getattr(opensees, name)(*arguments)
            except (opensees.OpenSeesError, AttributeError):
                if (
                    name in SETTINGS or name == "timeSeries"
                ):  # a solver that this build lacks, or a record's file
                    continue
                ours = f"{why}. Nor does it run on OpenSees: " if why else ""
                raise Refusal(
                    f"{ours}{place}: OpenSeesPy refuses {name} {arguments[0]} (OpenSeesError)"
                ) from None
            if name == "analyze" and outcome != 0:
                raise Refusal(f"{place}: the gravity analysis does not converge in OpenSees")
        try:
            return getattr(opensees, call.name)(*call.arguments)
        except opensees.OpenSeesError:
            raise OpenSeesError(f"{call.name} failed") from None


@functools.cache
def _opensees() -> Any:
    """The real module, from behind the stand-ins that the script has imported."""
    stand_ins = {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith("openseespy")}
    try:
        return load_opensees()
    finally:
        sys.modules.update(stand_ins)
