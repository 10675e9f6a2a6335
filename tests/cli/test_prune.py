import io

import pytest

import idacluster
from tests.cluster.studies import BUILDINGS, assert_same_tables, finished_study, stamps, write_study


def size(store):
    return sum(path.stat().st_size for path in stamps(store / "work"))


@pytest.mark.slow
def test_prune_says_what_is_unused_and_removes_it_only_when_told(tmp_path, cli, monkeypatch):
    _, store = finished_study(tmp_path)
    assert "Nothing to remove" in cli("prune", store).out
    (tmp_path / "motions/c.txt").unlink()
    workflow = write_study(tmp_path, buildings=BUILDINGS[:2], levels=[0.2, 1.0])
    before = idacluster.run(workflow, store)
    history, files, full = before.history("tall", "b", 1), stamps(store), size(store)
    for answer in ("n\n", ""):
        monkeypatch.setattr("sys.stdin", io.StringIO(answer))
        asked = cli("prune", store)
        assert asked.code == 0
        assert all(text in asked.out for text in ("1 buildings", "1 records", "Nothing was removed"))
        assert stamps(store) == files

    monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
    assert "Removed." in cli("prune", store).out
    assert size(store) < 0.7 * full
    assert "Nothing to remove" in cli("prune", store).out
    assert idacluster.open(store).history("tall", "b", 1).identical(history)
    (store / "work/inventory.json").unlink()  # so that the tables are made from what is left
    after = idacluster.run(workflow, store)
    assert (after.counts["computed"], after.counts["supporting"]) == (0, 0)
    assert_same_tables(after, before)
    assert idacluster.run(write_study(tmp_path), store).counts["computed"] == 18 - 8


@pytest.mark.slow
def test_histories_that_are_no_longer_asked_for_are_pruned(tmp_path, cli):
    _, store = finished_study(tmp_path)
    workflow = write_study(tmp_path, histories="none")
    idacluster.run(workflow, store)
    assert "27 histories" in cli("prune", store, "--yes").out
    assert idacluster.open(store).history("low", "a", 0).attrs["origin"] == "recomputed"
    files = stamps(store)
    assert idacluster.run(workflow, store).counts["computed"] == 0
    assert stamps(store) == files


@pytest.mark.slow
def test_the_work_of_a_run_that_broke_off_is_kept(tmp_path, cli, monkeypatch):
    _, store = finished_study(tmp_path)
    workflow = write_study(tmp_path, levels=[0.33])

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("idacluster.store.store.Store.publish", interrupt)
        assert cli("run", workflow, "--out", store).code == 1
    assert "Nothing to remove" in cli("prune", store, "--yes").out
    assert idacluster.run(workflow, store).counts["computed"] == 0
