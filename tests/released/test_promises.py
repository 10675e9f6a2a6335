"""What was released keeps working, and the work that it stored is still found."""

import json
import zipfile
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

import idacluster
from idacluster.buildings.shear import Shear
from tests.released import surface

RECORDS, *BUILDINGS = map(json.loads, (surface.HERE / "keys.jsonl").read_bytes().splitlines())


@pytest.mark.parametrize(
    "part", [pytest.param(part, marks=[pytest.mark.slow] * (part == "results")) for part in surface.PARTS]
)
def test_the_released_surface_only_grows(part):
    released = set((surface.HERE / f"{part}.txt").read_text(encoding="utf-8").splitlines())
    present = set(surface.PARTS[part]())
    lost = [line for line in released - present if not line.startswith("requires ")]
    owners = {line: line.removeprefix("requires ").rpartition(": ")[0] for line in present - released}
    newly_required = [
        line for line, owner in owners.items() if line.startswith("requires ") and owner in {"", *released}
    ]
    assert sorted(lost + newly_required) == []


@pytest.mark.parametrize("stored", BUILDINGS, ids=lambda stored: stored["building"]["name"])
def test_a_released_building_keeps_its_key(stored):
    assert surface.building_keys(stored["building"]) == stored["keys"]


def test_the_built_in_records_keep_their_keys():
    assert surface.record_keys() == RECORDS["records"]


def test_a_rerun_on_a_store_of_format_1_computes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile(surface.HERE.parent / "store/format_1.zip") as archive:
        archive.extractall()
    before = idacluster.open("format_1.zarr")
    drifts = before.runs["max_drift"].to_numpy()
    Path("motions").mkdir()
    for record in before.motions():
        np.savetxt(f"motions/{record.name}.txt", record.acceleration)

    after = idacluster.run({**before.workflow, "cluster": {"workers": 1}}, "format_1.zarr")
    assert (after.counts["computed"], after.counts["supporting"], after.counts["reused"]) == (
        0,
        0,
        drifts.size,
    )
    np.testing.assert_array_equal(after.runs["max_drift"], drifts)


def test_a_type_written_by_the_released_manual_has_the_periods_of_its_shear_building():
    from idacluster.buildings.building import StoriedBuilding
    from idacluster.schema import PerStory, Positive
    from idacluster.solver import prepare

    class Isolated(StoriedBuilding):
        type: Literal["isolated"] = "isolated"
        isolator: Positive
        stiffness: PerStory
        strength: PerStory

        def system(self):
            assembly = self.assembly()
            assembly.add_elastic([{assembly.floor(1): 1.0}], self.isolator)
            stiffness = self.profile(self.stiffness) * assembly.heights**2
            strength = self.profile(self.strength) * assembly.heights
            for story in range(1, self.stories):
                springs = self.laws()[story].springs(stiffness[story], strength[story])
                assembly.add_springs(springs, [assembly.drift(story)], story)
            return assembly.system()

    keys = {"name": "a", "stories": 4, "height": 3, "mass": 100, "strength": 900}
    own, shear = Isolated(**keys, isolator=4e3, stiffness=2e5), Shear(**keys, stiffness=[4e3, 2e5, 2e5, 2e5])
    np.testing.assert_allclose(prepare(own).modes().periods, prepare(shear).modes().periods)
