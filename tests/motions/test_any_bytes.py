"""Whatever a file holds, reading ends in records or in a refusal that names it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from idacluster.errors import InputError
from idacluster.motions.checks import Given, make_records
from idacluster.motions.formats import read_channels
from tests.motions.samples import FORMATS, G, columns, wrap

TEXTS = {name: text for name, (text, _, _) in FORMATS.items()} | {
    "wrapped": wrap(G, 5, "11.7f"),
    "bare": columns(""),
}
PIECES = st.sampled_from(
    [
        *'0179.,;-+eED"\t\n\r #|/()\0',
        "",
        "NaN",
        "1e308",
        "1e-308",
        "9" * 30,
        "\n\n",
        "time",
        "acc (g)",
        "NPTS=3, DT=.01",
        "۱",
    ]
)


def read_or_refuse(data):
    try:
        records = make_records(read_channels(data, "a.txt"), "a.txt", "a.txt", Given(0.01, "g", False))
    except InputError as error:
        assert str(error).startswith("a.txt")
    else:
        assert records
        for record in records:
            assert record.dt > 0
            assert len(record.acceleration) > 1
            assert 0 < np.abs(record.acceleration).max() < np.inf


@pytest.mark.parametrize("name", TEXTS)
@given(
    st.lists(
        st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 40, 10**6]), PIECES), min_size=1, max_size=4
    )
)
@pytest.mark.slow
def test_an_edited_file(name, edits):
    text = TEXTS[name]
    for place, length, piece in edits:
        start = int(place**2 * len(text))  # more often in the header
        text = text[:start] + piece + text[start + length :]
    read_or_refuse(text.encode())


@settings(max_examples=300)
@given(
    st.lists(PIECES, max_size=40).map("".join).map(str.encode)
    | st.binary()
    | st.binary().map(b"PK\3\4".__add__)
)
def test_a_jumble(data):
    read_or_refuse(data)


@pytest.mark.parametrize(
    "piece", ["1", " ", "a", "1 ", "1,", "-", "(", '"', "1/", "a b\n", "1.1-", "in ", "#", "\t"]
)
def test_one_thing_over_and_over(piece):
    for text in (piece * 30_000, piece * 3000 + "\n" + TEXTS["bare"], piece * 3000 + "\n" + TEXTS["peer"]):
        read_or_refuse(text.encode())
