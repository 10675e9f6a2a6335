import io
import os
import sys
from collections import deque

import pytest

from idacluster.store import file_cache
from idacluster.store.folder import Folder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux takes the advice")


@pytest.fixture(autouse=True)
def _nothing_on_its_way(monkeypatch):
    monkeypatch.setattr(file_cache, "_on_their_way", deque())


def test_a_large_file_is_let_go_when_written_and_again_after_the_next(tmp_path, monkeypatch):
    advised, folder = [], Folder.at(tmp_path)
    monkeypatch.setattr(os, "posix_fadvise", lambda file, *_: advised.append(os.fstat(file).st_size))
    large = file_cache.LARGE
    for name, size in {"a": large, "small": 100, "b": large + 1}.items():
        folder.write(name, bytes(size))
    assert advised == [large, large + 1, large]


def test_writing_goes_on_if_the_file_before_is_gone(tmp_path):
    folder, content = Folder.at(tmp_path), os.urandom(file_cache.LARGE)
    folder.write("a", content)
    folder.remove("a")
    folder.write("b", content)
    assert folder.read("b") == content


def test_room_is_reserved_without_making_the_file_longer(tmp_path):
    with (tmp_path / "a").open("wb") as file:
        file_cache.reserve(file, file_cache.LARGE)
        file.write(b"little")
    assert (tmp_path / "a").read_bytes() == b"little"


def test_nothing_is_reserved_for_a_file_in_memory():
    file_cache.reserve(file := io.BytesIO(), file_cache.LARGE)
    assert file.getvalue() == b""
