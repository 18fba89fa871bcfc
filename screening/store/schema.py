"""The tables and columns of schema.sql, with their comments."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

SQL = Path(__file__).with_name("schema.sql")
KEYS = {
    "plot": "Name of the plot [text]",
    "device": "Name of the entry of devices [text]",
    "scenario": "Name of the scenario [text]",
    "part": "Name of the device; in a mixed farm, one of several [text]",
}


class Column(NamedTuple):
    type: str
    comment: str

    @property
    def unit(self) -> str:
        return self.comment.rpartition("[")[2].rstrip("]")

    @property
    def meaning(self) -> str:
        return self.comment.rpartition(" [")[0]


class Table(NamedTuple):
    comment: str
    columns: dict[str, Column]


@cache
def tables() -> dict[str, Table]:
    found = {}
    for name, comment, body in re.findall(r"CREATE TABLE (\w+) \( -- (.*)\n((?:    .*\n)+)", SQL.read_text()):
        rows = re.findall(r"    (\w+) (\w+)[\w ]*,(?: -- (.*))?", body)
        found[name] = Table(comment, {column: Column(kind, text or KEYS[column]) for column, kind, text in rows})
    return found


def columns(table: str) -> dict[str, Column]:
    return tables()[table].columns


def without_basis(unit: str) -> str:
    """Such as "money/MW" for "money of the day/MW"."""
    return unit.removeprefix("present ").replace(" of the day", "")


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"
