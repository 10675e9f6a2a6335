import errno
import os
import sys

import pytest

import idacluster
from idacluster.store import direct
from idacluster.store.folder import Folder, StorageError
from tests.cluster.studies import assert_undisturbed, write_study

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux is written to directly")


def start(folder, name, content):
    return Folder.at(folder).start_writing(name, lambda file: file.write(content), len(content))


def refusing(number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    return refuse


def test_files_on_their_way_together_keep_their_own_content_and_length(tmp_path):
    for _ in range(2):  # with new buffers, and with used ones
        contents = {f"{extra}": os.urandom(direct.LEAST + extra) for extra in (9000, 4096, 1, 0)}
        for writing in [start(tmp_path, *each) for each in contents.items()]:
            writing.result()
        assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == contents


@pytest.mark.parametrize("size", [100, direct.MOST + 1])
def test_other_sizes_are_written_at_once(tmp_path, size):
    assert start(tmp_path, "a", bytes(size)) is None
    assert (tmp_path / "a").stat().st_size == size


@pytest.mark.parametrize("taking", ["nothing", "a part"])
def test_what_a_disk_does_not_take_directly_goes_the_usual_way(tmp_path, monkeypatch, taking):
    def partly(file, content, place, write=os.pwrite):
        return write(file, content[:8192], place)

    monkeypatch.setattr(os, "pwrite", refusing(errno.EINVAL) if taking == "nothing" else partly)
    start(tmp_path, "a", content := os.urandom(direct.LEAST + 5)).result()
    assert (tmp_path / "a").read_bytes() == content


def test_a_full_disk_is_told_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(direct, "_written_directly", refusing(errno.ENOSPC))
    with pytest.raises(StorageError, match="Free some space"):
        start(tmp_path, "a", bytes(direct.LEAST)).result()
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_run_whose_last_block_cannot_be_written_fails_and_can_be_resumed(tmp_path, monkeypatch):
    monkeypatch.setattr(direct, "LEAST", 0)
    workflow = write_study(tmp_path, extra="[cluster]\nworkers = 1")
    with monkeypatch.context() as full, pytest.raises(idacluster.RunError, match="Free some space"):
        full.setattr(direct, "_written_directly", refusing(errno.ENOSPC))
        idacluster.run(workflow, tmp_path / "study.zarr")
    idacluster.run(workflow, tmp_path / "study.zarr")
    monkeypatch.undo()
    assert_undisturbed(tmp_path / "study.zarr")
