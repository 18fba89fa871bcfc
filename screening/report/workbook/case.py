"""All that the database holds of one case's money."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from screening.common import Array
from screening.store.database import Database
from screening.store.explain import ONE_CASE
from screening.store.words import Wording

DRIVERS = f"""
    SELECT driver, line, size, (SELECT any_value(content) FROM patterns WHERE pattern = drivers.pattern) AS content
    FROM drivers WHERE {ONE_CASE}
"""


class Case:
    """`terms` are its settings. They are empty for a database of schema_version 1, which has no drivers either."""

    def __init__(self, database: Database, wording: Wording, key: Sequence[str]) -> None:
        self.key = list(key)
        self.result = database.records(f"FROM results WHERE {ONE_CASE}", *key)[0]
        self.years = database.records(f"FROM cash_flows WHERE {ONE_CASE} ORDER BY year", *key)
        self.cost_lines = database.records(f"FROM cost_lines WHERE {ONE_CASE} ORDER BY rowid", *key)
        regions = database.value("SELECT regions FROM plots WHERE plot = ?", key[0])
        self.words = wording.within(scenario=key[2], market=self.result["market"], regions=regions)
        self.terms: dict[str, Any] = {}
        self._drivers: dict[tuple[str, str | None], Array] = {}
        for row in database.records(DRIVERS, *key):
            content, size = json.loads(row["content"]), np.nan if row["size"] is None else row["size"]
            if row["driver"] == "terms":
                self.terms = content
            else:
                self._drivers[row["driver"], row["line"]] = size * np.array(content)
        self.has_income = bool(self.years) and self.years[0]["revenue"] is not None
        self.is_real = self.terms["terms"] == "real" if self.terms else self.words.column("irr").basis == "real"

    @property
    def title(self) -> str:
        return " · ".join(self.key)

    def column(self, name: str) -> Array:
        """Of `cash_flows`. NULL is NaN."""
        return np.array([year[name] for year in self.years], float)

    def driver(self, name: str, line: str | None = None) -> Array:
        """By year. It is NaN where the engine found a response that is no straight line."""
        return self._drivers.get((name, line), np.zeros(len(self.years)))

    def lines_with(self, name: str) -> list[str]:
        """The cost lines that have a driver, in the study's order."""
        return [line["line"] for line in self.cost_lines if (name, line["line"]) in self._drivers]

    def payment(self, name: str) -> str:
        return str(next(line["payment"] for line in self.cost_lines if line["line"] == name))

    def gaps(self, row: str, line: str | None = None) -> dict[str, str]:
        """What moves a row in a way that no driver describes, and the setting that is the cause."""
        found = (gap for gap in self.terms["gaps"] if (gap["row"], gap["line"]) == (row, line))
        return {"revenue" if name == "prices" else name: gap["address"] for gap in found for name in gap["inputs"]}

    def without_noise(self, values: Array) -> Array:
        """A difference of sums of money, with 0 in place of rounding errors."""
        return np.where(np.abs(values) > self.noise, values, 0.0)

    @property
    def noise(self) -> float:
        """A sum of money that is too small to tell from a rounding error."""
        return 1e-11 * sum(np.nansum(np.abs(self.column(name))) for name in ("devex", "capex", "opex", "revenue"))
