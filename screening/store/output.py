"""Rows as CSV or JSON, with users' text kept as text."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TextIO

import duckdb

from screening import terminal
from screening.store.database import query_error

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def rows_of(relation: duckdb.DuckDBPyRelation) -> Iterator[Sequence[Any]]:
    """With outlines as WKT."""
    try:
        if "GEOMETRY" in map(str, relation.types):
            casts = (
                f"#{i}::VARCHAR" if str(kind) == "GEOMETRY" else f"#{i}" for i, kind in enumerate(relation.types, 1)
            )
            relation = relation.project(", ".join(casts))
        yield from relation.iter_rows()
    except duckdb.Error as error:
        raise query_error(error) from None


def write_csv(names: Sequence[str], rows: Iterable[Sequence[Any]], stream: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it.

    Control characters are kept for a file or a pipe, and blanked for a terminal.
    """

    def safe(row: Sequence[Any]) -> list[Any]:
        return [
            f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS) else cell
            for cell in row
        ]

    def blanked(row: Sequence[Any]) -> list[Any]:
        return [None if cell is None else terminal.plain(str(cell)) for cell in safe(row)]

    cells = blanked if stream.isatty() else safe
    writer = csv.writer(terminal.unguarded(stream), lineterminator="\n")
    writer.writerow(cells(names))
    writer.writerows(map(cells, rows))


def write_json(names: Sequence[str], rows: Iterable[Sequence[Any]], stream: TextIO) -> None:
    def plain(cell: Any) -> Any:
        return (float(cell) if math.isfinite(cell) else None) if isinstance(cell, float | Decimal) else cell

    records = (json.dumps(dict(zip(names, map(plain, row), strict=True)), default=str) for row in rows)
    stream.write("[" + ",\n ".join(records) + "]\n")


def shown(cell: Any) -> str:
    """A cell for the eye. Control characters, which could drive the terminal, become spaces."""
    return "" if cell is None else terminal.plain(str(cell))
