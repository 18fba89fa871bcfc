"""Filling a database, and reading it on another thread."""

import polars as pl
import pytest

from screening.store import database
from screening.store.database import SCHEMA_VERSION, Database
from screening.store.writer import Writer
from tests.helpers import HOSTILE


def units(first, count):
    numbers = pl.int_range(first, first + count, eager=True)
    return pl.DataFrame({"plot": pl.Series(HOSTILE).gather(numbers % len(HOSTILE)), "unit": numbers})


def filled(path, threads):
    with Writer(path, threads, new=True) as writer:
        for first in range(0, 600, 100):
            writer.add("positions", units(first, 100))
            writer.add("cables", units(first, 100).rename({"unit": "from_unit"}))
        writer.add("run", pl.DataFrame({"schema_version": [SCHEMA_VERSION]}))
    return path


@pytest.mark.parametrize("threads", [1, 3])
def test_each_table_keeps_the_order_of_its_rows(tmp_path, threads):
    with Database(filled(tmp_path / "results.duckdb", threads)) as stored:
        for query in ("SELECT plot, unit FROM positions", "SELECT plot, from_unit FROM cables"):
            assert stored.for_another_thread().query(query).fetchall() == units(0, 600).rows()


@pytest.mark.parametrize("long_rows", [10, 1000])
def test_the_rows_of_some_plots_are_the_same_in_a_long_table(tmp_path, monkeypatch, long_rows):
    monkeypatch.setattr(database, "LONG_ROWS", long_rows)
    wanted = list(HOSTILE[:2])
    with Database(filled(tmp_path / "results.duckdb", 1)) as stored:
        condition = stored.of_plots("positions", wanted)
        found = stored.query(f"SELECT plot, unit FROM positions WHERE {condition} ORDER BY rowid").fetchall()
    assert ("rowid" in condition) == (long_rows < 600)
    assert found == units(0, 600).filter(pl.col("plot").is_in(wanted)).rows()
