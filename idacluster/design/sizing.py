"""From a building with ``"auto"`` among its values to a plain one, as a workflow is read."""

from collections.abc import Callable
from typing import Any

from idacluster.answers import kept
from idacluster.buildings import Building
from idacluster.design import frames, springs
from idacluster.design.codes import misfit
from idacluster.motions import DesignSpectrum

AUTO = "auto"
SIZED_TYPES = ("frame", *springs.KEYS)


def sized(entry: Any, validate: Callable[[Any], Any], spectrum: DesignSpectrum | None) -> Building:
    """The building of a ``[[buildings]]`` entry. ValueError names the check that no size meets."""
    if not isinstance(entry, dict):
        return validate(entry)
    if entry.get("type") == "frame":
        entry, autos = frames.with_stand_ins(entry, _is_auto)
        if not autos:
            return validate(entry)
        frame = _designed(validate(entry), frames.SIZED_KEY[autos[0].kind], spectrum)
        given = [repr(autos), repr(spectrum), frame.model_dump(mode="json", exclude={"name", "swept"})]
        sizes = kept(
            "sizes", given, lambda: frames.FrameSizer(frame, entry, autos, validate, spectrum).sizes()
        )
        return validate(frames.with_sizes(entry, autos, sizes))
    left_out = AUTO if "design" in entry else None
    keys = [key for key in springs.KEYS.get(str(entry.get("type")), ()) if _is_auto(entry.get(key, left_out))]
    if keys:
        trial = _designed(validate(entry | dict.fromkeys(keys, 1.0)), keys[0], spectrum)
        entry = entry | springs.size_springs(trial, keys, spectrum)
    return validate(entry)


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == AUTO


def _designed(trial: Any, key: str, spectrum: DesignSpectrum | None) -> Any:
    if trial.design is None:
        raise ValueError(f'{key} = "auto" is sized for a design. Add one, as in design = {{ r = 6 }}')
    if cause := misfit(trial.design, spectrum):
        raise ValueError(cause)
    return trial
