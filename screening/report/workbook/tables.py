"""The sheets that hold the run as it was: the ranking, the assumptions and the uncertainty."""

import json
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from screening.report.data import assumptions
from screening.report.workbook.book import Book
from screening.store import schema
from screening.store.database import RANKING, Database
from screening.store.explain import ONE_CASE
from screening.store.words import Wording

SHEET_ROWS = 1_048_576


def _unit(name: str, words: Wording) -> str:
    """Of a column of `results` as it is stored, with the basis of money and of rates."""
    unit = schema.without_basis(schema.columns("results")[name].unit).replace("money", words.currency)
    return "" if unit == "text" else ", ".join(filter(None, (unit, words.column(name).basis)))


def write_ranking(book: Book, database: Database, words: Wording) -> None:
    columns = schema.columns("results")
    filled = database.records("SELECT count(COLUMNS(*)) FROM results")[0]
    names = [
        name for name, count in zip(columns, filled.values(), strict=True) if count and name not in ("reason", "notes")
    ]
    names += ["reason", "notes"]
    order = "scenario <> (SELECT scenario FROM scenarios LIMIT 1), scenario, rank NULLS LAST, plot, device"
    rank = f"if(status = 'ok', row_number() OVER (PARTITION BY scenario, status ORDER BY {RANKING}), NULL) AS rank"
    relation = database.query(f"SELECT {rank}, {', '.join(names)} FROM results ORDER BY {order}")
    styles, number = [None, *(book.style(columns[name].unit) for name in names)], 1
    remaining = relation.iter_rows()
    while rows := list(islice(remaining, SHEET_ROWS - 2)):
        sheet = book.file.add_worksheet("Ranking" if number == 1 else f"Ranking {number}")
        book.put(sheet, 0, ["rank", *names], book.look("head"))
        book.put(sheet, 1, ["", *(_unit(name, words) for name in names)], book.look("head", "small", "wrap", "top"))
        for i, row in enumerate(rows, 2):
            book.put(sheet, i, row, styles)
        sheet.set_column(1, len(names), 17)
        sheet.freeze_panes(2, 3)
        sheet.autofilter(1, 0, len(rows) + 1, len(names))
        number += 1


def write_uncertainty(book: Book, database: Database, cases: Sequence[Sequence[str]]) -> None:
    """The chosen cases' P-values, and below them the uncertainties that they come from."""
    sheet, row = book.file.add_worksheet("Uncertainty"), 0
    sheet.set_column(0, 9, 17)
    for table in ("exceedance", "uncertainties"):
        columns = schema.columns(table)
        styles = [book.style("count" if name == "years" else column.unit) for name, column in columns.items()]
        book.put(sheet, row, columns, book.look("head"))
        for key in cases:
            for record in database.records(f"FROM {table} WHERE {ONE_CASE} ORDER BY rowid", *key):
                book.put(sheet, row := row + 1, record.values(), styles)
        row += 2


def write_assumptions(book: Book, run: dict[str, Any], words: Wording) -> None:
    sheet = book.file.add_worksheet("Assumptions")
    sheet.set_column(0, 2, 60)
    book.put(sheet, 0, ["address", "value", "in words"], book.look("head"))
    settings = assumptions(run, json.loads(run["study"])["data_dir"])
    rows: list[tuple[Any, ...]] = [
        ("name", run["name"]),
        ("description", run["description"]),
        *((address, value, words.address(address).label) for address, value in settings),
    ]
    rows += [(f"SHA-256 of {Path(file).name}", sha) for file, sha in json.loads(run["input_hashes"]).items()]
    for i, row in enumerate(rows, 1):
        book.put(sheet, i, row, book.look("left"))
