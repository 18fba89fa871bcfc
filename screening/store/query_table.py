"""The answer of a query as a table for people.

A named query gets labels, and large sums in millions. The user's own SQL keeps its names and sizes, and gains units.
"""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple, TextIO

from screening.store import labels, schema
from screening.store.database import Database, named_query
from screening.store.lineage import Origin, origins
from screening.store.output import rows_of, shown
from screening.store.price_basis import varies
from screening.store.table import (
    Column,
    column_in,
    is_number,
    paragraph,
    plain_column,
    rounded,
    with_bases,
    write_columns,
)
from screening.store.words import BY_ROW, Wording, Words

# A named query declares a column that it computes in a comment: "-- net_gwh: Net energy [GWh]". In place of a unit,
# "as results.npv" takes a stored column's, "millions of results.npv" is that divided already, and
# "change in results.npv" is a difference between scenarios, whose money is not that of the row's own.
DECLARATION = re.compile(r"(?m)^-- (\w+): (.+) \[(?:(as|millions of|change in) (\w+)\.(\w+)|(.*))\]$")
# The column whose cell says what a row's unit is, by the unit that schema.sql gives.
UNIT_KEYS = {"unit of the metric": "metric", "as the objective": "objective", "unit of the setting": "address"}
ADDRESSES = ("address", "address_2")
METRICS = ("metric", "objective")
IDENTIFIERS = ("line", "loss", "phase", "category", "subcategory", "choice", "chosen", "constraint_name")


class Declared(NamedTuple):
    label: str
    how: str
    table: str
    column: str
    unit: str


class Answer:
    def __init__(self, database: Database, query: str, params: Mapping[str, Any] | None = None) -> None:
        relation = database.query(query, params)
        self.database, self.names = database, relation.columns
        self.cells = [cells for _, *cells in zip(self.names, *rows_of(relation), strict=True)]
        self.named = named_query(query)
        sql = database.connection.extract_statements(self.named)[-1].query if self.named else query
        self.origins = origins(database.connection, sql, self.names)
        self.declared = {name: Declared(*rest) for name, *rest in DECLARATION.findall(self.named or "")}
        for index, name in enumerate(self.names):
            if own := self.declared.get(name):
                self.origins[index] = Origin(own.table, own.column) if own.how else None

    @cached_property
    def wording(self) -> Wording:
        return Wording(self.database)

    def column(self, index: int) -> Column:
        name, cells, origin = self.names[index], self.cells[index], self.origins[index]
        label = self._label(index)
        if origin and origin.column in (*METRICS, *ADDRESSES):
            return plain_column(label, self._subjects(index, origin))
        if not any(map(is_number, cells)):
            return plain_column(label, self._texts(index) if self.named else cells)
        if origin is None and name in self.declared:
            return column_in(self.wording.in_unit(label, self.declared[name].unit), cells)
        if origin is None:
            return plain_column(label, cells)
        if (key := self._unit_key(origin)) is not None:
            return self._by_row(label, cells, origin, key)
        if schema.columns(origin.table)[origin.column].unit in BY_ROW:
            return Column(label, [rounded([cell])[0] for cell in cells], True)
        return self._in_one_unit(index, origin, label)

    def _label(self, index: int) -> str:
        name, origin = self.names[index], self.origins[index]
        if not self.named:
            return shown(name)
        if name in self.declared:
            return self.declared[name].label
        return labels.column_label(name, origin.table if origin else "")

    def _beside(self, origin: Origin, column: str) -> int | None:
        """Where the answer has another column of the same stored row. A named query joins by its keys."""
        if self.named:
            return self.names.index(column) if column in self.names else None
        wanted = Origin(origin.table, column, origin.reading)
        return self.origins.index(wanted) if wanted in self.origins else None

    def _sized(self, words: Words) -> Words:
        return words if self.named else words.unscaled()

    def _wordings(self, origin: Origin) -> list[Wording]:
        """For each row, the words of its scenario and plot, as far as the answer has them."""
        places = (self._beside(origin, key) for key in ("scenario", "plot"))
        keys = ([None] * len(self.cells[0]) if place is None else self.cells[place] for place in places)
        within = cache(self.wording.within)
        return [within(scenario=scenario, plot=plot) for scenario, plot in zip(*keys, strict=True)]

    def _in_one_unit(self, index: int, origin: Origin, label: str) -> Column:
        words = self._sized(self.wording.column(origin.column, origin.table))._replace(label=label)
        how = self.declared[self.names[index]].how if self.names[index] in self.declared else ""
        if how == "millions of":
            words = words._replace(scale=1)
        if not varies(words.basis) or how == "change in":
            return column_in(words, self.cells[index])
        basis_in = cache(lambda wording: wording.column(origin.column, origin.table).basis)
        bases = [basis_in(wording) for wording in self._wordings(origin)]
        if len(set(bases)) == 1:
            return column_in(words._replace(basis=bases[0]), self.cells[index])
        column = column_in(words._replace(basis=""), self.cells[index])
        return column._replace(cells=with_bases(column.cells, bases))

    # Columns whose unit is that of the row's metric or setting

    def _unit_key(self, origin: Origin) -> int | None:
        key = UNIT_KEYS.get(schema.columns(origin.table)[origin.column].unit)
        return self._beside(origin, "address_2" if origin.column == "value_2" else key) if key else None

    def _words_by_row(self, key: int, origin: Origin) -> list[Words]:
        @cache
        def words_of(wording: Wording, subject: str | None) -> Words:
            if subject is None:
                return Words("")
            is_address = (self.origins[key] or origin).column in ADDRESSES
            return self._sized(wording.address(subject) if is_address else wording.column(subject))

        return [words_of(*row) for row in zip(self._wordings(origin), self.cells[key], strict=True)]

    def _by_row(self, label: str, cells: Sequence[Any], origin: Origin, key: int) -> Column:
        """Where the rows' units differ, they stand beside the name of the metric or setting."""
        by_row = self._words_by_row(key, origin)
        figures = 4 if origin.column.startswith("value") else 3  # a setting may be typed into a study
        if len({words.measure for words in by_row}) == 1:
            return column_in(by_row[0]._replace(label=label), cells, figures)
        groups: dict[Words, list[Any]] = {}
        for words, cell in zip(by_row, cells, strict=True):
            groups.setdefault(words, []).append(cell)
        texts = {words: iter(rounded(group, words, figures)) for words, group in groups.items()}
        return Column(label, [next(texts[words]) for words in by_row], True)

    def _subjects(self, index: int, origin: Origin) -> list[str | None]:
        """The cells of a column of metrics or addresses. Two that share a label keep their own names."""
        by_row = self._words_by_row(index, origin)
        gives_units = any(each and self._unit_key(each) == index for each in self.origins)
        needs_units = gives_units and len({words.measure for words in by_row}) > 1
        rows = list(zip(self.cells[index], by_row, strict=True))
        uses = Counter({subject: words.label for subject, words in rows}.values())
        texts = []
        for subject, words in rows:
            text = words.label if self.named and uses[words.label] == 1 else subject
            texts.append(f"{text} ({words.measure})" if needs_units and words.measure else text)
        return texts

    # Text

    def _texts(self, index: int) -> list[Any]:
        name, cells = self.names[index], self.cells[index]
        if name in IDENTIFIERS or (name == "runner_up" and self.origins[index]):  # else it is a device
            return [cell and self.wording.name(cell) for cell in cells]
        if name == "settings":
            described = cache(self._settings)
            return [cell and described(cell) for cell in cells]
        return [("yes" if cell else "no") if isinstance(cell, bool) else cell for cell in cells]

    def _settings(self, stored: str) -> str:
        texts = []
        for address, value in json.loads(stored).items():
            words = self.wording.address(address)
            if is_number(value):
                texts.append(f"{words.label} {rounded([value], words, 4)[0]} {words.measure}".rstrip())
            else:
                texts.append(f"{words.label} {value if isinstance(value, str) else json.dumps(value)}")
        return "; ".join(texts)


def write_answer(database: Database, query: str, params: Mapping[str, Any], stream: TextIO) -> None:
    answer = Answer(database, query, params)
    names = list(answer.names)
    if "getvariable('plot')" in (answer.named or "") and answer.cells[0]:  # it is about one case, which is said once
        case = {name: answer.cells[names.index(name)][0] for name in ("plot", "device", "scenario") if name in names}
        stream.write(
            shown(", ".join(f"{key} {name}" for key, name in case.items())).replace("plot", "Plot", 1) + "\n\n"
        )
        names = [name for name in names if name not in case]
    write_columns([answer.column(index) for index, name in enumerate(answer.names) if name in names], stream)
    if answer.named:
        stream.write("\n" + paragraph(f"In SQL, CSV and JSON: {', '.join(names)}") + "\n")
