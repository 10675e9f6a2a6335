"""A block: one Zarr group in one zip file, so that it appears at once and every part of it has a checksum.

The Zarr library opens a block, but takes milliseconds for each array, as long as a dozen analyses. Blocks
therefore keep to the plainest form of an array, uncompressed and chunked by rows, which is handled here.
"""

import json
import math
import struct
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from zlib_ng.zlib_ng import crc32

from idacluster.errors import RunError
from idacluster.store.folder import Folder, Writer

_CHUNK_BYTES = 4e6
_TYPES = {"float32": "<f4", "float64": "<f8"}
_SIGNS_OF_DAMAGE = (
    FileNotFoundError, zipfile.BadZipFile, KeyError, ValueError, EOFError, NotImplementedError, struct.error,
)  # fmt: skip


class DamageError(RunError):
    """A file of the store is missing, or is not as it was written."""

    @classmethod
    def of(cls, folder: Folder, path: str) -> "DamageError":
        return cls(
            f"{folder.location}: {path} is missing or damaged. Delete it if it is there, and run the workflow "
            "again: only what it held is computed anew"
        )


def pack(attributes: Mapping[str, Any], arrays: Mapping[str, NDArray[Any] | list[NDArray[Any]]]) -> Writer:
    """The file's content, which is the same whenever the arguments are. A list is an array in parts, end to end."""

    def write(file: IO[bytes]) -> None:
        with zipfile.ZipFile(file, "w") as archive:
            group = {"zarr_format": 3, "node_type": "group", "attributes": attributes}
            _add(archive, "zarr.json", json.dumps(group).encode())
            for name, array in arrays.items():
                _add_array(archive, name, array if isinstance(array, list) else [array])

    return write


def _add_array(archive: zipfile.ZipFile, name: str, parts: list[NDArray[Any]]) -> None:
    """Histories are large, so their parts are never joined."""
    dtype, shape = parts[0].dtype.name, (sum(map(len, parts)), *parts[0].shape[1:])
    chunks = math.ceil(sum(part.nbytes for part in parts) / _CHUNK_BYTES)
    rows = max(math.ceil(shape[0] / max(chunks, 1)), 1)
    _add(archive, f"{name}/zarr.json", json.dumps(_description(dtype, shape, rows)).encode())
    kind = np.dtype(_TYPES[dtype])
    waiting = [np.zeros((-shape[0] % rows, *shape[1:])), *reversed(parts)]
    for number in range(math.ceil(shape[0] / rows)):
        room, pieces = rows, []
        while room:
            if len(part := waiting.pop()) > room:
                waiting.append(part[room:])
                part = part[:room]
            pieces.append(_bytes_of(part, kind))
            room -= len(part)
        _add(archive, _chunk_name(name, number, len(shape)), *pieces)


def _bytes_of(array: NDArray[Any], kind: np.dtype[Any]) -> bytes | memoryview:
    return np.ascontiguousarray(array, kind).data.cast("B") if array.size else b""


def _add(archive: zipfile.ZipFile, name: str, *pieces: bytes | memoryview) -> None:
    """As `writestr` does, whose checksum is a tenth as fast, and which goes back to write it."""
    assert archive.fp
    member = zipfile.ZipInfo(name)
    member.CRC, member.external_attr, member.header_offset = 0, 0o600 << 16, archive.start_dir
    for piece in pieces:
        member.CRC = crc32(piece, member.CRC)
    member.file_size = member.compress_size = sum(map(len, pieces))
    archive.start_dir += sum(map(archive.fp.write, (member.FileHeader(), *pieces)))
    archive.filelist.append(member)


def _description(dtype: str, shape: tuple[int, ...], rows: int) -> dict[str, Any]:
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "data_type": dtype,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": [rows, *shape[1:]]}},
        "chunk_key_encoding": {"name": "default"},
        "fill_value": "NaN",
        "codecs": [{"name": "bytes", "configuration": {"endian": "little"}}],
    }


def _chunk_name(array: str, number: int, dimensions: int) -> str:
    return f"{array}/c/{number}" + "/0" * (dimensions - 1)


class Block:
    """An open block; see `open_block`."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.attributes: dict[str, Any] = json.loads(archive.read("zarr.json"))["attributes"]

    def array(self, name: str, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        """An array, or some of its rows."""
        description = json.loads(self._archive.read(f"{name}/zarr.json"))
        length, *others = description["shape"]
        rows, dtype = (
            description["chunk_grid"]["configuration"]["chunk_shape"][0],
            _TYPES[description["data_type"]],
        )
        stop = length if stop is None else stop
        numbers = range(start // rows, math.ceil(stop / rows))
        content = bytearray().join(self._archive.read(_chunk_name(name, n, 1 + len(others))) for n in numbers)
        return np.frombuffer(content, dtype).reshape(len(numbers) * rows, *others)[start % rows :][
            : stop - start
        ]

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(json.loads(self._archive.read(f"{name}/zarr.json"))["shape"])

    def names(self) -> set[str]:
        return {member.partition("/")[0] for member in self._archive.namelist()} - {"zarr.json"}


@contextmanager
def open_block(folder: Folder, path: str) -> Iterator[Block]:
    """Raises `DamageError`, here or at any read, rather than give what was not written."""
    try:
        with folder.opened(path) as file, zipfile.ZipFile(file) as archive:
            if any(m.header_offset < 0 or m.compress_type or m.flag_bits & 1 for m in archive.infolist()):
                raise zipfile.BadZipFile
            yield Block(archive)
    except _SIGNS_OF_DAMAGE:
        raise DamageError.of(folder, path) from None


def is_intact(folder: Folder, path: str) -> bool:
    """Reads the whole block."""
    try:
        with open_block(folder, path) as block:
            for name in block.names():
                block.array(name)
    except DamageError:
        return False
    return True
