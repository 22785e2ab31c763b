"""The quick way through delimited text gives the rows that `csv.reader` does."""

import csv
from io import StringIO

from hypothesis import given
from hypothesis import strategies as st

from fabstaff.files.sources import text as text_source
from fabstaff.files.sources.even_rows import EvenRows
from fabstaff.files.sources.grid import Delimited


def test_plain_lines_are_split_into_columns():
    rows = EvenRows.split("a;b c;\nd;;f\n", ";", 3)
    assert list(rows) == [["a", "b c", ""], ["d", "", "f"]]
    assert rows.column(2) == ["", "f"]
    assert list(rows.only([False, True])) == [["d", "", "f"]]


_CELLS = st.sampled_from(["a", "bc", "", "", " d", "é", '"e,\nf"'])
_LINES = st.lists(_CELLS, min_size=3, max_size=3) | st.lists(_CELLS, max_size=7)


@given(st.lists(_LINES, max_size=12), st.sampled_from(["", "\n"]), st.integers(0, 3))
def test_any_text_gives_the_same_rows(tmp_path_factory, lines, end, above):
    text = "\n".join(map(",".join, lines)) + end
    path = tmp_path_factory.getbasetemp() / "even.csv"
    path.write_text(text, encoding="utf-8")
    usual, text_source._BLOCK = text_source._BLOCK, 16
    try:
        stretches = Delimited(text_source.TextFile(path), ",").stretches_after(above, 3, None)
        rows = [row for stretch in stretches for row in stretch]
    finally:
        text_source._BLOCK = usual
    assert rows == list(csv.reader(StringIO(text), skipinitialspace=True))[above:]
