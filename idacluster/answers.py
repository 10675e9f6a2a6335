"""Answers that took long to find. They are kept in the user's cache, since every command reads its workflow anew."""

import functools
import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from idacluster.resources import cache_folder, data_folder
from idacluster.schema import content_key


def kept(kind: str, question: Any, find: Callable[[], Any]) -> Any:
    """What `find` gives, once for each question and each state of this program. JSON must hold both."""
    path = cache_folder() / kind / f"{content_key(question, _program())}.json"
    with suppress(OSError, ValueError):
        return json.loads(path.read_text(encoding="utf-8"))
    answer = find()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(answer), encoding="utf-8")
    return answer


@functools.cache
def _program() -> str:
    """A hash of the code and the tables of sections."""
    digest = hashlib.sha256()
    for path in sorted([*Path(__file__).parent.rglob("*.py"), *data_folder("sections").glob("*.csv")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()
