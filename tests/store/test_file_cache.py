import errno
import itertools
import os
import sys

import pytest

from idacluster.store.file_cache import LARGE
from idacluster.store.folder import Folder

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only there is the cache passed by")


@pytest.mark.parametrize("size", [0, 100, LARGE - 1, LARGE, LARGE + 1, LARGE + 4096, 3 * LARGE - 7])
def test_a_file_holds_what_was_written_in_whatever_parts(tmp_path, size):
    content, cuts = os.urandom(size), [0, 3, 3, 5000, LARGE + 9, 4 * LARGE]
    folder = Folder.at(tmp_path)
    folder.write("a", lambda file: [file.write(content[a:b]) for a, b in itertools.pairwise(cuts)])
    assert folder.read("a") == content


@on_linux
@pytest.mark.parametrize("refused", [False, True])
def test_only_a_large_file_asks_to_pass_the_cache_and_may_be_refused(tmp_path, monkeypatch, refused):
    import fcntl

    asked, folder, content = [], Folder.at(tmp_path), os.urandom(LARGE + 5)

    def set_flags(file, command, flags):
        asked.append(bool(flags & os.O_DIRECT))
        if refused and asked[-1]:
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(fcntl, "fcntl", set_flags)
    folder.write("small", content[:100])
    assert not any(asked)
    folder.write("large", content)
    assert any(asked) and folder.read("large") == content
