"""Makes something happen to this process at a chosen moment of a run.

    python -m tests.cluster.saboteur ACTION PATTERN COUNT ARGUMENT...

runs the command line, and acts just before the COUNT-th write or move whose path matches PATTERN.
"""

import itertools
import math
import re
import signal
import sys
import time

import psutil

from idacluster.cli import main
from idacluster.store.folder import Folder
from idacluster.tasks import saving

BLOCK = r"buildings/\w+/[0-9a-f]{16}\.zip"


def kill():
    psutil.Process().kill()
    time.sleep(60)


def pause():
    """Tells the test, and never goes on: like a kernel that has long to go."""
    print("paused", flush=True)
    time.sleep(600)


def fill_disk():
    """From now on the system refuses to let a file grow beyond a few bytes."""
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


def arm(action, pattern, count):
    saving._SAVE_SECONDS = math.inf  # one block for each building, however slow the machine
    matches = itertools.count(1)

    def watched(method):
        def call(folder, path, argument):
            if re.search(pattern, f"{method.__name__} {path}") and next(matches) == count:
                action()
            return method(folder, path, argument)

        return call

    Folder.write, Folder.move = watched(Folder.write), watched(Folder.move)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell would have it ignored
    arm(globals()[sys.argv[1]], sys.argv[2], int(sys.argv[3]))
    del sys.argv[1:4]
    main()
