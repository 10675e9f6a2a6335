"""Putting new tables in the place of the old ones, which stay whole until the new ones stand.

Zarr has several ways to name an array's chunks. New chunks take a way that the old ones do not use, and so are laid
beside them. Replacing the root file, which tells every reader the way, then switches all tables at once.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from idacluster.errors import log
from idacluster.store.folder import Folder, StorageError
from idacluster.store.root import ROOT, SPARE_ROOT, Contents, Root


class _Naming(NamedTuple):
    """One of Zarr's chunk key encodings."""

    name: str
    separator: str

    def key(self, indices: Sequence[str]) -> str:
        return self.separator.join(["c", *indices] if self.name == "default" else indices or ["0"])


_NAMINGS = (_Naming("default", "/"), _Naming("default", "."), _Naming("v2", "."))
"""Staged chunks are named by the first. The third serves when one of the tables before last is still held open."""


def staged_path(staging: str, chunk: str) -> str:
    """All wait in one folder: to make and remove a tree of folders for each array took longer than its chunks."""
    return f"{staging}/{chunk.replace('/', '~')}"


def publish(folder: Folder, staging: str, staged: Root, replacing: Iterable[str]) -> bool:
    """Whether every Zarr reader now sees the new tables. If this raises, all see the old ones."""
    standing = [root.contents for path in (ROOT, SPARE_ROOT) if (root := Root.in_file(folder, path))]
    in_use = {path for contents in standing for path in contents.checksums}
    root = Root(staged.attributes, _placed(folder, staging, staged.contents, in_use))
    try:
        root.write(folder)
    except StorageError:
        root.write(folder, SPARE_ROOT)
        _warn_of(folder, ROOT)
        return False
    folder.discard([SPARE_ROOT])
    descriptions = {f"{path}/{ROOT}": json.dumps(node).encode() for path, node in root.contents.nodes.items()}
    written = folder.each(lambda path: _rewritten(folder, path, descriptions[path]), descriptions)
    refused = [path for path, done in zip(descriptions, written, strict=True) if not done]
    for path in refused[:1]:
        _warn_of(folder, path)
    groups = {*replacing, *root.contents.groups()}
    present = {path for files in folder.each(folder.files, groups) for path in files}
    folder.discard(present - descriptions.keys() - root.contents.checksums.keys())
    return not refused


def _placed(folder: Folder, staging: str, staged: Contents, in_use: Collection[str]) -> Contents:
    chunks = defaultdict(list)
    for path in staged.checksums:
        group, name, _ = path.split("/", 2)
        chunks[f"{group}/{name}"].append(path)
    placed = Contents(dict(staged.nodes))
    moved = folder.each(lambda array: _place(folder, staging, array, chunks[array], in_use), chunks)
    for array, (naming, targets) in zip(chunks, moved, strict=True):
        encoding = {"name": naming.name, "configuration": {"separator": naming.separator}}
        placed.nodes[array] = {**staged.nodes[array], "chunk_key_encoding": encoding}
        placed.checksums.update(zip(targets, map(staged.checksums.__getitem__, chunks[array]), strict=True))
    return placed


def _place(
    folder: Folder, staging: str, array: str, chunks: Sequence[str], in_use: Collection[str]
) -> tuple[_Naming, list[str]]:
    """Move one array's chunks to the first names that are free and can be written."""
    sources = [staged_path(staging, chunk) for chunk in chunks]
    refusal = StorageError(
        f"cannot replace the tables in {folder.location}. Close any program that has its files open, then run the "
        "same command again. Finished work is kept"
    )
    for naming in _NAMINGS:
        targets = [f"{array}/{naming.key(chunk.split('/')[3:])}" for chunk in chunks]
        if any(target in in_use for target in targets):
            continue
        try:
            for place, target in enumerate(targets):
                folder.move(sources[place], target)
                sources[place] = target
        except StorageError as error:
            refusal = error
        else:
            return naming, targets
    raise refusal


def _rewritten(folder: Folder, path: str, content: bytes) -> bool:
    """Readers that pass over the root's consolidated metadata find it again beside each group and array."""
    with suppress(StorageError):
        folder.write(path, content)
        return True
    with suppress(StorageError, FileNotFoundError):
        return folder.read(path) == content
    return False


def _warn_of(folder: Folder, path: str) -> None:
    log.warning(
        "%s in %s could not be replaced; another program may have it open. idacluster reads the new tables, but "
        "other readers of Zarr may not until you close it and run the same command again.",
        path, folder.location,
    )  # fmt: skip
