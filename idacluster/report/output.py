"""Files that appear whole or not at all, and never in place of somebody's own."""

import errno
import filecmp
import mmap
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from idacluster.errors import InputError
from idacluster.text import safe_name

MARK = "generator: idacluster"
"""Goes into the metadata of every file whose format has any, and tells that the file may be replaced."""


@contextmanager
def replacing(path: Path, *, force: bool = False) -> Iterator[Path]:
    """A draft to write, which then takes the place of `path` if that is absent, ours, or the same already."""
    draft = path.parent / f".{os.getpid()}.idacluster{path.suffix}"
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder. Name a file")
        has_no_metadata = path.suffix.lower() == ".csv"
        if path.exists() and not (force or has_no_metadata or _is_marked(path)):
            raise _not_ours(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        if path.exists() and has_no_metadata and not (force or filecmp.cmp(path, draft, shallow=False)):
            raise _not_ours(path)
        draft.replace(path)
    except OSError as error:
        in_use = isinstance(error, PermissionError) and draft.exists()
        mend = "If it is open in Excel or another program, close it" if in_use else "Choose another place"
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            mend = "Free some space, there or in the folder for temporary files"
        raise InputError(f"{path}: cannot be written ({error.strerror or error}). {mend}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _not_ours(path: Path) -> InputError:
    return InputError(
        f"{path}: exists already, and may hold work of yours, so it was left as it is. "
        "Choose another name, or add --force to replace it"
    )


def _is_marked(path: Path) -> bool:
    if not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return content.find(MARK.encode()) >= 0


def require_folder(folder: Path) -> None:
    """Refuse what cannot take a set of files. The folder need not exist."""
    if os.path.isfile(folder):  # noqa: PTH113, which unlike Path.is_file raises nothing for a bad name
        raise InputError(f"{folder}: is a file. Name a folder")
    if os.path.exists(folder / "zarr.json"):  # noqa: PTH110
        raise InputError(f"{folder}: is a store, and holds nothing else. Name another folder")


def beside_store(location: str, ending: str) -> Path:
    """For ``a/b.zarr``, ``a/b`` with this ending. For a store at a URL, in the current folder."""
    store = Path(file_name(location.rstrip("/").rpartition("/")[2]) if "://" in location else location)
    if store.name in ("", ".."):
        store = store.resolve()
    return store.with_name(store.name.removesuffix(".zarr") + ending)


def file_name(name: str) -> str:
    """Spaces become hyphens, as separators of folders do."""
    return safe_name(re.sub(r"\s", "/", name)) or "unnamed"


def unique_names(names: Iterable[str]) -> Iterator[str]:
    """Each as `file_name` gives it, and unlike the others even where case does not count."""
    taken: set[str] = set()
    for name in map(file_name, names):
        while name.casefold() in taken:
            name += f"-{len(taken) + 1}"
        taken.add(name.casefold())
        yield name
