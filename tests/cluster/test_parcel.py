import pickle

from idacluster.tasks.parcel import Parcel

OPENINGS = []


class Watched:
    def __reduce__(self):
        return arrive, ()


def arrive():
    OPENINGS.append(1)
    return "arrived"


def test_a_parcel_is_unpickled_only_where_it_is_opened():
    parcel = Parcel([Watched()])
    for _ in range(3):
        parcel = pickle.loads(pickle.dumps(parcel))
    assert not OPENINGS
    assert parcel.opened() == ["arrived"]


def test_a_parcel_that_stays_in_its_process_is_never_pickled():
    content = [lambda: None]
    assert Parcel(content).opened() is content
