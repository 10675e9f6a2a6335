import io
import zipfile

import numpy as np
import pytest
import zarr
from hypothesis import given
from hypothesis import strategies as st

from idacluster.store import block
from idacluster.store.block import DamageError, open_block, pack
from idacluster.store.folder import Folder

ARRAYS = {
    "long": np.arange(303, dtype=np.float32).reshape(101, 3),
    "short": np.array([1.5, np.nan]),
    "empty": np.empty((0, 2)),
}


def packed(arrays):
    pack({"note": "ü"}, arrays)(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture
def content(monkeypatch):
    monkeypatch.setattr(block, "_CHUNK_BYTES", 200)
    return packed(ARRAYS)


def test_the_zarr_library_reads_a_block(tmp_path, content):
    (tmp_path / "block.zip").write_bytes(content)
    with zarr.storage.ZipStore(tmp_path / "block.zip", mode="r") as store:
        group = zarr.open_group(store, mode="r")
        assert group.attrs["note"] == "ü"
        assert group["long"].nchunks > 1
        for name, array in ARRAYS.items():
            np.testing.assert_array_equal(group[name][:], array, strict=True)


@pytest.mark.parametrize(("start", "stop"), [(0, None), (0, 1), (14, 16), (15, 30), (33, 101), (100, 101)])
def test_rows_are_read_across_chunks(tmp_path, content, start, stop):
    (tmp_path / "block.zip").write_bytes(content)
    with open_block(Folder.at(tmp_path), "block.zip") as opened:
        np.testing.assert_array_equal(opened.array("long", start, stop), ARRAYS["long"][start:stop])


def test_an_array_in_parts_is_stored_as_the_whole(content):
    assert packed({**ARRAYS, "long": np.split(ARRAYS["long"], [1, 1, 15, 60])}) == content


@given(st.data())
def test_a_cut_or_altered_block_is_refused_or_read_right(tmp_path_factory, data):
    folder, content = Folder.at(tmp_path_factory.getbasetemp()), bytearray(packed(ARRAYS))
    place = data.draw(st.integers(0, len(content) - 1))
    if cut := data.draw(st.booleans()):
        del content[place:]
    else:
        content[place] ^= data.draw(st.integers(1, 255))
    folder.write("altered.zip", content)
    try:
        with open_block(folder, "altered.zip") as opened:
            read = opened.attributes, {name: opened.array(name) for name in ARRAYS}
    except DamageError:
        return
    assert not cut
    np.testing.assert_equal(read, ({"note": "ü"}, ARRAYS))


def test_a_block_is_the_zip_file_that_the_standard_library_writes(content):
    with zipfile.ZipFile(io.BytesIO(content)) as ours, zipfile.ZipFile(file := io.BytesIO(), "w") as theirs:
        for name in ours.namelist():
            theirs.writestr(zipfile.ZipInfo(name), ours.read(name))
    assert file.getvalue() == content
