"""A folder on a disk or at an fsspec URL, in which a file appears whole or not at all."""

import errno
import io
import os
import re
import secrets
import shutil
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

from idacluster.errors import InputError, RunError
from idacluster.store import direct

PARTIAL = ".idacluster-partial"
"""Ends the name of a file that is still being written."""

_REQUESTS_AT_ONCE = 10
_BUFFER_BYTES = 2**18
"""The system takes a few large parts faster than many small ones, while they fit the processor's cache."""

T = TypeVar("T")
Writer = Callable[[IO[bytes]], object]
"""Puts a file's content into the open file, which spares a copy of it in memory."""


class StorageError(RunError):
    """The disk or the service that holds the store refused."""


class Entry(NamedTuple):
    size: int
    stamp: str
    """Changes whenever the file is written."""


class Folder(ABC):
    """Paths are relative to it and use forward slashes. A missing file raises `FileNotFoundError`."""

    location: str
    is_local = False

    @staticmethod
    def at(location: str | os.PathLike[str]) -> "Folder":
        text = os.fspath(location).removeprefix("file://")
        return RemoteFolder(text) if re.match(r"[A-Za-z][\w+.:-]+://", text) else LocalFolder(text)

    def read(self, path: str) -> bytes:
        with self._refusals("read"):
            return self._read(path)

    def write(self, path: str, content: bytes | Writer) -> None:
        with self._refusals("write to", missing_too=True):
            self._write(path, content if callable(content) else lambda file: file.write(content))

    def start_writing(self, path: str, writer: Writer, size: int) -> "Future[None] | None":
        """For a file of about so many bytes. Gives what to wait for, unless it is written already."""
        self.write(path, writer)
        return None

    def write_all(self, contents: Mapping[str, bytes]) -> None:
        self.each(lambda path: self.write(path, contents[path]), contents)

    def files(self, path: str = "") -> dict[str, Entry]:
        """Every file at any depth below a path."""
        with suppress(FileNotFoundError), self._refusals("read"):
            return dict(self._files(path))
        return {}

    def remove(self, path: str) -> None:
        """A file, if it is there."""
        with self._refusals("write to"), suppress(FileNotFoundError):
            self._remove(path)

    def discard(self, paths: Collection[str]) -> None:
        """Remove files that do no harm if they stay, and the folders that this empties, as far as that is allowed."""
        with suppress(StorageError, FileNotFoundError), self._refusals("write to"):
            self._discard(paths)

    def clear(self, path: str) -> None:
        """Discard a whole folder."""
        self.discard(self.files(path))

    def move(self, source: str, target: str) -> None:
        """A file, which replaces any that is there. The source may stay behind."""
        with self._refusals("write to", missing_too=True):
            self._move(source, target)

    def is_empty(self) -> bool:
        """Whether it holds no finished file. Also true where nothing is there at all."""
        with self._refusals("read"):
            try:
                return not self._occupied()
            except (FileNotFoundError, NotADirectoryError):
                return True

    @contextmanager
    def opened(self, path: str) -> Iterator[IO[bytes]]:
        """For reading parts of a large file."""
        with self._refusals("read"), self._open(path) as file:
            yield file

    def free_bytes(self) -> int | None:
        return None

    def each(self, action: Callable[[str], T], paths: Iterable[str]) -> list[T]:
        """A service takes long to answer, but answers many requests at once."""
        with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as threads:
            return list((map if self.is_local else threads.map)(action, paths))

    @contextmanager
    def _refusals(self, action: str, *, missing_too: bool = False) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # Each service's library has errors of its own, such as for missing credentials.
            foreign = type(error).__module__.startswith(("botocore", "aiohttp", "gcsfs", "azure"))
            if not isinstance(error, OSError) and not foreign:
                raise
            if isinstance(error, FileNotFoundError | NotADirectoryError) and not missing_too:
                raise FileNotFoundError(*error.args) from None
            full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            raise StorageError(
                f"cannot {action} {self.location}: {getattr(error, 'strerror', None) or error}. "
                f"{'Free some space' if full else 'Check that it is there and that you may use it'}, "
                "then run the same command again. Finished work is kept"
            ) from None

    @abstractmethod
    def _read(self, path: str) -> bytes: ...
    @abstractmethod
    def _open(self, path: str) -> IO[bytes]: ...
    @abstractmethod
    def _write(self, path: str, writer: Writer) -> None: ...
    @abstractmethod
    def _files(self, path: str) -> Iterator[tuple[str, Entry]]: ...
    @abstractmethod
    def _remove(self, path: str) -> None: ...
    @abstractmethod
    def _discard(self, paths: Collection[str]) -> None: ...
    @abstractmethod
    def _move(self, source: str, target: str) -> None: ...
    @abstractmethod
    def _occupied(self) -> bool: ...


class LocalFolder(Folder):
    is_local = True

    def __init__(self, location: str) -> None:
        self.location = os.path.normpath(Path(location).expanduser().absolute())
        self._root = Path(without_length_limit(self.location) if os.name == "nt" else self.location)

    def start_writing(self, path: str, writer: Writer, size: int) -> "Future[None] | None":
        if not direct.suits(size):
            return super().start_writing(path, writer, size)
        thread = ThreadPoolExecutor(1)
        try:
            return thread.submit(self.write, path, direct.Staged(writer).write_to)
        finally:
            thread.shutdown(wait=False)

    def free_bytes(self) -> int:
        return shutil.disk_usage(next(p for p in (self._root, *self._root.parents) if p.exists())).free

    def clear(self, path: str) -> None:
        shutil.rmtree(self._root / path, ignore_errors=True)

    def _read(self, path: str) -> bytes:
        return _patiently(Path.read_bytes, self._root / path)

    def _open(self, path: str) -> IO[bytes]:
        return _patiently(lambda target: target.open("rb"), self._root / path)

    def _write(self, path: str, writer: Writer) -> None:
        target = self._root / path
        partial = target.with_name(secrets.token_hex(8) + PARTIAL)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb", buffering=_BUFFER_BYTES) as file:
                writer(file)
            _patiently(partial.replace, target)
        except BaseException:
            with suppress(OSError):
                partial.unlink()
            raise

    def _files(self, path: str) -> Iterator[tuple[str, Entry]]:
        try:
            entries = list(os.scandir(self._root / path))
        except (FileNotFoundError, NotADirectoryError):
            return
        for entry in entries:
            name = f"{path}/{entry.name}" if path else entry.name
            if entry.is_dir():
                yield from self._files(name)
            else:
                with suppress(FileNotFoundError):  # a run may be going on
                    status = entry.stat()
                    yield name, Entry(status.st_size, str(status.st_mtime_ns))

    def _remove(self, path: str) -> None:
        _patiently(Path.unlink, self._root / path)

    def _discard(self, paths: Collection[str]) -> None:
        for path in paths:
            with suppress(OSError):
                (self._root / path).unlink()
        folders = {folder for path in paths for folder in PurePosixPath(path).parents[:-1]}
        for folder in sorted(folders, reverse=True):
            with suppress(OSError):  # it holds more, or OneDrive has made it read-only
                (self._root / folder).rmdir()

    def _move(self, source: str, target: str) -> None:
        (self._root / target).parent.mkdir(parents=True, exist_ok=True)
        _patiently((self._root / source).replace, self._root / target)

    def _occupied(self) -> bool:
        files = (name for _, _, names in os.walk(self._root, onerror=_raise) for name in names)
        return self._root.is_file() or any(not name.endswith(PARTIAL) for name in files)


class RemoteFolder(Folder):
    """Relies on what object stores promise: an upload is atomic, and is listed as soon as it has ended."""

    def __init__(self, url: str) -> None:
        if any(urlsplit(part).password or urlsplit(part).query for part in url.split("::")):
            raise InputError(
                "the store's URL has a password or a query in it, which would end up in logs. Remove it, and "
                "give credentials in each machine's environment, such as AWS_ACCESS_KEY_ID"
            )
        import fsspec

        self.location = url.rstrip("/")
        try:
            self._system, self._root = fsspec.core.url_to_fs(self.location, use_listings_cache=False)
        except (ImportError, ValueError, OSError) as error:
            mend = " Run: python -m pip install s3fs" if url.startswith("s3") else ""
            raise InputError(f"{url}: {error}.{mend}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        """Only the URL travels: each machine finds its own credentials."""
        return RemoteFolder, (self.location,)

    def _read(self, path: str) -> bytes:
        return self._system.cat_file(f"{self._root}/{path}")

    def _open(self, path: str) -> IO[bytes]:
        return self._system.open(f"{self._root}/{path}", "rb", block_size=2**20)

    def _write(self, path: str, writer: Writer) -> None:
        writer(file := io.BytesIO())
        self._system.pipe_file(f"{self._root}/{path}", file.getvalue())

    def _files(self, path: str) -> Iterator[tuple[str, Entry]]:
        for name, info in self._system.find(f"{self._root}/{path}".rstrip("/"), detail=True).items():
            stamp = next((info[key] for key in ("ETag", "etag", "mtime", "created") if key in info), "")
            yield name[len(self._root) + 1 :], Entry(info["size"], str(stamp))

    def _remove(self, path: str) -> None:
        self._system.rm_file(f"{self._root}/{path}")

    def _discard(self, paths: Collection[str]) -> None:
        patterns = {path for path in paths if re.search(r"[*?\[]", path)}  # removal in bulk would expand them
        self.each(self._remove, patterns)
        if plain := set(paths) - patterns:
            self._system.rm([f"{self._root}/{path}" for path in sorted(plain)])

    def _move(self, source: str, target: str) -> None:
        self._system.cp_file(f"{self._root}/{source}", f"{self._root}/{target}")

    def _occupied(self) -> bool:
        return bool(self._system.ls(self._root, detail=False))


def without_length_limit(path: str) -> str:
    """An absolute Windows path in the form that may be longer than 260 characters."""
    if path.startswith("\\\\?\\"):
        return path
    return "\\\\?\\UNC" + path[1:] if path.startswith("\\\\") else "\\\\?\\" + path


def _raise(error: OSError) -> None:
    raise error


def _patiently(action: Callable[[Path], Any], target: Path) -> Any:
    """Windows refuses for a moment while a reader, a writer or a virus scanner has the file open."""
    for _ in range(40 if os.name == "nt" else 0):
        with suppress(PermissionError):
            return action(target)
        time.sleep(0.05)
    return action(target)
