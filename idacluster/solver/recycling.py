"""Memory for histories, used again once nothing refers to it. Fresh memory the system has to clear, page by page."""

import weakref
from collections import deque

import numpy as np
from numpy.typing import NDArray

_LARGE = 2**22
"""Numbers. Less than that, the allocator keeps by itself."""

_spare: deque[NDArray[np.float32]] = deque(maxlen=2)
"""One is written to the store while the other is filled."""


def room_for(rows: int, width: int) -> NDArray[np.float32]:
    """As from `np.empty`."""
    if (count := rows * width) < _LARGE:
        return np.empty((rows, width), np.float32)
    try:
        memory = _spare.pop()
    except IndexError:
        memory = np.empty(0, np.float32)
    if len(memory) < count:
        memory = np.empty(count, np.float32)
    lent = np.frombuffer(memory.data, np.float32, count)  # its views refer to it, and not to `memory`
    weakref.finalize(lent, _spare.append, memory)
    return lent.reshape(rows, width)


release = _spare.clear
