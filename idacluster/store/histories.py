"""One response history, read from its block or computed again from what the store holds."""

import functools
import numbers
from typing import Any

import numpy as np
import xarray as xr

from idacluster import ida
from idacluster.buildings.imported.opensees import OpenSees
from idacluster.errors import InputError, RunError, log
from idacluster.solver.interface import HISTORY_CHANNELS, SOLVER_VERSION, Shaking, Status, history_width
from idacluster.store.folder import Folder
from idacluster.store.provenance import STEPPING
from idacluster.store.work import History, Work


def history(
    folder: Folder, root: dict[str, Any], run: xr.Dataset, *, stories: bool, run_scripts: bool
) -> xr.Dataset:
    """`root` is the store's attributes, and `run` one analysis of `runs` together with its provenance."""
    work, scale = Work(folder), run["scale_factor"].item()
    shaking = shaking_of(work, run)
    channels = work.history(run["building_key"].item(), run["curve_key"].item(), scale)
    stored = channels is not None and (not stories or channels.shape[1] > history_width("roof", 0))
    if channels is None or not stored:
        channels = _recomputed(root, run["building"].item(), shaking, scale, run_scripts)
    ground = scale * np.pad(shaking.acceleration, (0, shaking.rest))[: len(channels)]
    return _labeled(channels, ground, shaking.dt).assign_attrs(
        described(run), origin="stored" if stored else "recomputed"
    )


def shaking_of(work: Work, run: xr.Dataset) -> Shaking:
    acceleration, dt = work.samples(run["record_key"].item())
    return Shaking(acceleration, dt, *(run[name].item() for name in STEPPING))


def described(run: xr.Dataset) -> dict[str, Any]:
    facts = {name: run[name].item() for name in ("building", "record", "im", "scale_factor")}
    return {**facts, "status": Status(run["status"].item()).name.lower()}


@functools.cache
def _building_reader() -> Any:
    from pydantic import TypeAdapter

    from idacluster.buildings import AnyBuilding

    return TypeAdapter(AnyBuilding)


def stored_building(root: dict[str, Any], name: str) -> Any:
    if root["solver_version"] != SOLVER_VERSION:
        log.warning(
            "Another version of the solver made this store, so what is computed again may differ from its peaks."
        )
    given = next(building for building in root["workflow"]["buildings"] if building["name"] == name)
    return _building_reader().validate_python(given)


def needs_opensees(building: Any) -> bool:
    return isinstance(building, OpenSees) and not (building.listing and building.listing.solver == "native")


def position(curve: xr.Dataset, level: Any) -> int:
    """Along `level`, where a negative one counts from the end of this curve, not of the table."""
    intensities = curve["im"].to_numpy()[curve["status"].to_numpy() != Status.NOT_RUN]
    if isinstance(level, xr.DataArray):
        level = level.item()
    if not isinstance(level, numbers.Integral) or not -len(intensities) <= int(level) < len(intensities):
        raise InputError(
            f"level = {level!r}: give a position along `level`, from 0 to {len(intensities) - 1}. "
            f"This curve's intensities are {', '.join(f'{im:.4g}' for im in intensities)}"
        )
    return int(level) % len(intensities)


def _recomputed(
    root: dict[str, Any], name: str, shaking: Shaking, scale: float, run_scripts: bool
) -> History:
    building, workflow = stored_building(root, name), root["workflow"]
    if needs_opensees(building):
        if not run_scripts:
            raise InputError(
                f"this history of {name!r} is not stored, and computing it would run the script that the store "
                "holds, or its commands, in OpenSees. If you trust the store, pass run_scripts=True"
            )
        building = building.model_copy(update={"solver": "opensees"})
    rows, histories = ida.prepare(building).analyze(
        [(shaking, scale)], collapse_drift=workflow["ida"]["collapse_drift"], histories="stories"
    )
    if rows["status"][0] == Status.FAILED:
        raise RunError(f"the analysis of {name!r} failed, so it has no history")
    return histories[0]


def _labeled(channels: History, ground: Any, dt: float) -> xr.Dataset:
    stories = (channels.shape[1] - history_width("roof", 0)) // sum(
        v.per_story for v in HISTORY_CHANNELS.values()
    )
    data: dict[str, Any] = {
        "time": ("time", dt * np.arange(len(channels)), {"units": "s", "long_name": "time"}),
        "ground_acceleration": ("time", ground, {"units": "g", "long_name": "scaled ground acceleration"}),
    }
    if stories:
        data["story"] = ("story", np.arange(1, stories + 1), {"units": "1", "long_name": "story"})
    column = 0
    for name, variable in HISTORY_CHANNELS.items():
        attributes = {"units": variable.units, "long_name": variable.long_name}
        if not variable.per_story:
            data[name] = ("time", channels[:, column].copy(), attributes)
        elif stories:
            data[name] = (("time", "story"), channels[:, column : column + stories].copy(), attributes)
        column += stories if variable.per_story else 1
    return xr.Dataset(data)
