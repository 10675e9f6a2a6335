"""The files that a path, a folder or a pattern stands for."""

# pathlib raises where os.path answers: on "~$name", on a name that is too long, on an absolute pattern.
# ruff: noqa: PTH110, PTH111, PTH112, PTH118, PTH207

import contextlib
import difflib
import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from idacluster.errors import InputError
from idacluster.files.archive import MAX_MEMBERS

_LITTER = re.compile(r"\..*|~\$.*|__MACOSX|desktop\.ini|Thumbs\.db|.*\.zarr", re.IGNORECASE)


def is_litter(name: str) -> bool:
    """Whether a file or folder is one that systems and programs leave behind, our own stores included."""
    return _LITTER.fullmatch(name) is not None


def find_files(source: str, folder: Path) -> tuple[list[Path], bool]:
    """The files that a source stands for, and whether it is a folder or a pattern."""
    if re.search(r"[\0-\x1f]", source):
        raise InputError(
            f"{source!r}: a backslash in double quotes turned part of this path into a control character. "
            "Write the path with forward slashes, or in single quotes."
        )
    if not source.strip():
        raise InputError("A source is empty. Give a file, a folder, a pattern or a record set.")
    spelled = os.path.expanduser(source)
    if not os.path.exists(folder / spelled):
        spelled = spelled.replace("\\", "/")
    path = folder / spelled
    if os.path.isdir(path):
        found: Iterable[Path] = _walk(path)
    elif os.path.exists(path):
        return [path], False
    elif re.search(r"[*?\[]", spelled):
        found = _matches(spelled, folder)
    else:
        raise InputError(f"{path}: there is no such file or folder. {_meant(path, spelled, folder)}".strip())
    files = set()
    for file in found:
        files.add(file)
        if len(files) > MAX_MEMBERS:
            raise InputError(
                f"{source}: has over {MAX_MEMBERS:,} files. Give the folder that holds the records."
            )
    if not files:
        raise InputError(f"{source}: matches no file in {folder.resolve()}.")
    return sorted(files, key=lambda file: in_order(file.as_posix())), True


def _meant(path: Path, spelled: str, folder: Path) -> str:
    """A sentence that names what is nearly called like the first missing part of a path."""
    missing = next((part for part in (path, *path.parents) if os.path.exists(part.parent)), path)
    with contextlib.suppress(OSError):
        names = {entry.name.casefold(): entry.name for entry in missing.parent.iterdir()}
        if close := difflib.get_close_matches(missing.name.casefold(), names, 1, cutoff=0.75):
            return f'Did you mean "{names[close[0]]}"?'
    return "" if Path(spelled).is_absolute() else f"Paths start at {folder.resolve()}."


def _matches(pattern: str, folder: Path) -> Iterator[Path]:
    """As on Windows, the case of a file's name does not matter, so a workflow finds the same files anywhere."""
    parent, name = os.path.split(pattern)
    either_case = re.sub(r"(\[.*?\])|[A-Za-z]", lambda m: m[1] or f"[{m[0]}{m[0].swapcase()}]", name)
    for found in glob.iglob(os.path.join(parent, either_case), root_dir=folder, recursive=True):
        if not is_litter((match := folder / found).name):
            yield from _walk(match) if match.is_dir() else [match]


def _walk(folder: Path) -> Iterator[Path]:
    def refuse_folder(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read ({error.strerror}).")

    for parent, folders, names in os.walk(folder, onerror=refuse_folder):
        folders[:] = [name for name in folders if not is_litter(name)]
        yield from (Path(parent, name) for name in names if not is_litter(name))


def in_order(name: str) -> tuple[str, str]:
    """RSN6 comes before RSN15, on every system."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name
