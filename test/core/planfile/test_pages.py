"""Files that NumPy lays out, as SQLite reads them."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

from electriplan.core.planfile.pages import database_pages


@pytest.mark.parametrize("count", [1, 2, 300, 5000])
def test_sqlite_finds_the_file_sound_and_every_value_in_it(tmp_path, count):
    row = np.arange(count)
    cases = [
        (np.array([-(2**63), 2**63 - 1, 0]), None),
        (np.ma.masked_array([5, -7], [True, False]), None),
        (np.array([1e-300, np.nan, -np.inf, 2.0], np.float64), [1e-300, None, None, 2.0]),
        (np.array([True, False]), None),
        (np.ma.masked_array(["", "a\0b", "grid", "x"], [False, False, False, True]), None),
        (np.array(["", "é", "村" * 90]), None),
        (np.array([""]), None),
        (np.array([[0, 1, 255], [9, 0, 0]], np.uint8), [b"\0\1\xff", b"\x09\0\0"]),
        ([None, 3, True], None),
        ([0.5, None, np.inf], None),
        ([None], None),
        (["a", None, "", "b" * 200], None),
    ]
    columns = [
        given[row % len(given)] if isinstance(given, np.ndarray) else (given * count)[:count]
        for given, _ in cases
    ]
    (tmp_path / "a").write_bytes(b"".join(database_pages("t", columns)))
    with closing(sqlite3.connect(tmp_path / "a")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        for at, (given, wanted) in enumerate(cases):
            wanted = wanted or (given if isinstance(given, list) else given.tolist())
            found = [value for (value,) in database.execute(f"SELECT c{at} FROM t")]
            assert found == (wanted * count)[:count], at


@pytest.mark.parametrize("column", [["a", 1], [2**60, 0.5], [b"a", b"b"], ["a" * 70_000, ""]])
def test_what_it_cannot_hold_is_left_to_sqlite(column):
    assert database_pages("t", [np.arange(2), column]) is None
