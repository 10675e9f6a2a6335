"""The child's loop. Arrays come and go in files of its folder."""

import functools
import json
from pathlib import Path
from typing import Any

import numpy as np

from idacluster.opensees.channel import Channel, Refusal
from idacluster.opensees.library import load_opensees


def serve(channel: Channel) -> None:
    channel.receive()
    try:
        channel.send(version=load_opensees().version())
        while True:
            _do(**channel.receive())
            channel.send()
    except Refusal as error:
        channel.send(refusal=str(error))


@functools.lru_cache(maxsize=1)
def _replay(text: str) -> dict[str, Any]:
    from idacluster.opensees.in_opensees.penalty import tuned

    return tuned(json.loads(text))


def _do(task: str, arguments: dict[str, Any], time_limit: float) -> None:
    from idacluster.opensees.in_opensees import analyses, model, modes

    build = functools.partial(model.build, **_replay(Path("model.json").read_text(encoding="utf-8")))
    function = modes.describe if task == "describe" else getattr(analyses, task)
    with np.load("request.npz") as arrays:
        np.savez("reply.npz", **function(build, **arguments, **arrays))
