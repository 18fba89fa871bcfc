"""Any tabular file as rows of text cells."""

import csv
import io
import json
import re
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl
from python_calamine import CalamineWorkbook

from screening import limits
from screening.errors import InputError, suggest
from screening.notes import LEGACY_ENCODING, Note
from screening.readers.files import check_archive, format_of, reading
from screening.readers.synthetic import marked_rows
from screening.readers.tables import coops, ndbc
from screening.readers.tables.json_tables import json_rows
from screening.study.loading.encodings import LEGACY, read_text
from screening.study.settings.inputs import Input

DELIMITERS = ("\t", ";", "|", ",", " ")


@dataclass
class Sheet:
    """Rows that are not blank, each with its line number."""

    origin: str
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None = None  # None where the cells were typed, so that their numbers are not in doubt
    notes: list[Note] = field(default_factory=list)

    @classmethod
    def of(cls, origin: str, rows: list[list[Any]], first_line: int = 1) -> "Sheet":
        texts = ([_text(cell) for cell in row] for row in rows)
        kept = [(line, row) for line, row in enumerate(texts, first_line) if any(row)]
        return cls(origin, [row for _, row in kept], [line for line, _ in kept])

    @classmethod
    def of_records(cls, origin: str, records: list[dict[str, Any]]) -> "Sheet":
        keys = list(dict.fromkeys(key for record in records for key in record))
        return cls.of(origin, [keys, *([record.get(key) for key in keys] for record in records)])


def _text(cell: Any) -> str:
    if cell is None:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def read_sheets(path: Path, settings: Input) -> list[Sheet]:
    """The sheets of a workbook, or the one table of another file."""
    sheets = _sheets(path, settings)
    for sheet in sheets:
        sheet.notes += marked_rows(path, sheet.rows)
    return sheets


def _sheets(path: Path, settings: Input) -> list[Sheet]:
    kind = format_of(path)
    with reading(path):
        if kind == "parquet":
            frame = pl.read_parquet(path, glob=False)
            rows = [frame.columns, *map(list, frame.iter_rows())]
            return [Sheet.of(str(path), rows, first_line=0)]  # its header is no row
        if kind == "workbook":
            return _workbook(path, settings.layer)
        text, encoding = read_text(path, limits.TABLE_BYTES, settings.encoding)
        if kind == "json":
            sheet = Sheet.of(str(path), json_rows(path, json.loads(text)))
        elif text.startswith("<?xml"):
            sheet = Sheet.of(str(path), coops.xml_rows(path, text))
        else:
            sheet = _delimited(path, text)
    if encoding == LEGACY and settings.encoding is None:
        sheet.notes.append(LEGACY_ENCODING(path.name))
    return [sheet]


def _workbook(path: Path, wanted: str | None) -> list[Sheet]:
    limits.TABLE_BYTES.check(path.stat().st_size, str(path))
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            check_archive(path, archive)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    if wanted is not None and wanted not in book.sheet_names:
        raise InputError(f'{path} has no sheet "{wanted}". {suggest(wanted, book.sheet_names)}')
    return [
        Sheet.of(f"{path}[{name}]", list(book.get_sheet_by_name(name).to_python(skip_empty_area=False)))
        for name in book.sheet_names
        if wanted in (None, name)
    ]


def _split(text: str, delimiter: str, quote: str = '"') -> list[tuple[int, list[str]]]:
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    rows = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
    return [(line, row) for line, row in rows if any(row)]


def _regularity(rows: list[tuple[int, list[str]]]) -> float:
    """The share of rows that split into the commonest number of cells."""
    widths = Counter(len(row) for _, row in rows if len(row) > 1)
    return max(widths.values(), default=0) / max(len(rows), 1)


def _delimited(path: Path, text: str) -> Sheet:
    if re.match(r'"[^"\n]*,""[^\n]*"\n', text):  # a spreadsheet has saved each whole row as one cell
        text = re.sub(r'(?m)^"(.*)"$', lambda row: row[1].replace('""', '"'), text)
    if declared := re.match(r'"?sep=(.)"?[;,]*\n', text):
        text, delimiter = text[declared.end() - 1 :], declared[1]
    else:
        sample = "\n".join(text[:300_000].split("\n")[:200])
        unquoted = re.sub(r'"[^"\n]*"', "text", sample)  # ENTSO-E has a bar in every row, inside quotes
        scores = {mark: _regularity(_split(unquoted, mark)) for mark in DELIMITERS}
        # Decimal commas and spaces in dates also split rows evenly, so the rarer marks come first.
        delimiter = next(mark for mark in DELIMITERS if scores[mark] >= 0.6 * max(scores.values()))
        if delimiter == " " and not re.search(r"(?m)^\s*[-\d.,]+\s+[-\d]|\s[-\d.,]+\s+[-\d.,]+\s*$", sample):
            delimiter = ","  # one column of names
    rows = _split(text, delimiter)
    if f"{delimiter}'" in text and _regularity(single := _split(text, delimiter, "'")) > _regularity(rows):
        rows = single
    if rows:
        rows = ndbc.completed(rows) if delimiter == " " else coops.with_open_units(path, rows)
    return Sheet(str(path), [row for _, row in rows], [line for line, _ in rows], delimiter)
