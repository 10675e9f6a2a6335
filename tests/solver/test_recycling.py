import numpy as np

from idacluster.solver import recycling

ROWS = 2**22


def test_memory_is_used_again_only_when_no_view_of_it_is_left():
    recycling.release()
    first = recycling.room_for(ROWS, 2)
    address, view = first.ctypes.data, first[5:9].ravel()[1:]
    del first
    second = recycling.room_for(ROWS, 2)
    assert not np.shares_memory(second, view)
    del view
    assert recycling.room_for(ROWS - 1, 2).ctypes.data == address
    assert recycling.room_for(ROWS, 3).shape == (ROWS, 3)
    recycling.release()
