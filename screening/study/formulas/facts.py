"""What a formula can see about its cases, and what happens when it gives no number."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from screening.common import Array, Numbers
from screening.errors import SettingError, suggest
from screening.study.formulas.evaluation import evaluate
from screening.study.formulas.sql import Formula, parse

UNIT_DEPTH = "unit_depth_m"
# Studies written before these facts may have params of their names, which outrank them.
NEWER_FACTS: tuple[str, ...] = ("substation_count", "export_sea_km", "export_land_km", "export_crossed_km")
NEWER_FACTS += ("curtailment_loss", "negative_price_share")


def columns_of(table: pl.DataFrame) -> dict[str, Array]:
    """Numbers and flags as floats; anything else as text."""
    return {
        column.name: column.cast(
            pl.Float64 if column.dtype.is_numeric() or column.dtype in (pl.Boolean, pl.Null) else pl.String
        ).to_numpy()
        for column in table
        if column.dtype != pl.Binary and not column.dtype.is_nested()
    }


def is_absent(values: Numbers) -> Array:
    values = np.asarray(values)
    return np.asarray(values == None if values.dtype == object else np.isnan(values))  # noqa: E711


@dataclass(frozen=True)
class UnitDepths:
    """The depths under each case's units, in the order of the cases, with the share of the case at each."""

    case: Array
    depth_m: Array
    share: Array


@dataclass(frozen=True)
class Facts:
    """Named arrays whose last axis is the case.

    A formula that reads a fact which some case lacks gives NaN there, and `lacking` records why: that case is
    excluded with a reason. A formula that gives no number from complete facts is an error in the study.
    """

    columns: Mapping[str, Numbers]
    count: int
    params: Mapping[str, Numbers] = field(default_factory=dict)
    units: Callable[[], UnitDepths] | None = None
    lacking: dict[str, Array] = field(default_factory=dict)
    used: dict[str, str] = field(default_factory=dict)  # fact -> the first address that cannot do without it
    hints: tuple[str, ...] = ()  # further names to offer for one that is not known

    @classmethod
    def of(cls, table: pl.DataFrame, params: Mapping[str, Numbers] | None = None) -> "Facts":
        return cls(columns_of(table), len(table), params or {})

    def plus(self, **columns: Numbers) -> "Facts":
        return replace(self, columns={**self.columns, **columns})

    def over(self, units: Callable[[], UnitDepths]) -> "Facts":
        """A formula that uses `unit_depth_m` is then worked out for each unit, and averaged."""
        return replace(self.plus(**{UNIT_DEPTH: self.columns["depth_m"]}), units=units)

    def hinting(self, names: Iterable[str]) -> "Facts":
        return replace(self, hints=tuple(names))

    def find(self, name: str) -> str | None:
        """The exact name if it is known, or else the one that differs only in case, as in SQL."""
        if name in self.params or name in self.columns:
            return name
        return next((known for known in (*self.params, *self.columns) if known.lower() == name.lower()), None)

    def names_in(self, amounts: Iterable[Numbers], address: str) -> list[str]:
        return [name for text in amounts if isinstance(text, str) for name in parse(text, address, self.params).names]

    def number(self, amount: Numbers, address: str, where: Numbers = True) -> Numbers:
        """A number as it is, or a formula's value. Cases outside `where` get 0, and need no facts."""
        if not isinstance(amount, str):
            return amount if where is True else np.where(where, amount, 0.0)
        formula = parse(amount, address, self.params)
        inputs = self._inputs(formula, address)
        if self.units is not None and UNIT_DEPTH in inputs:
            result = self._mean_over_units(formula, inputs, address, self.units())
        else:
            result = evaluate(formula, list(inputs.values()), address)
        return np.where(where, self._checked(result, formula, inputs, address, where), 0.0)

    def within(self, amount: Numbers, address: str, low: float, high: float, where: Numbers = True) -> Numbers:
        value = self.number(amount, address, where)
        if np.any(outside := ((value < low) | (value > high)) & where):
            found = np.broadcast_to(value, np.shape(outside))[outside].flat[0]
            raise SettingError(address, f"gives {found:g}{self._case(outside)}, outside {low:g} to {high:g}.")
        return value

    def text(self, formula_text: str, address: str) -> Array:
        formula = parse(formula_text, address, self.params)
        inputs = self._inputs(formula, address)
        result = evaluate(formula, list(inputs.values()), address, "VARCHAR")
        for name in formula.needed:
            result = np.where(is_absent(inputs[name]), np.array(None), result)
        return result

    def condition(self, formula_text: str, address: str) -> Array:
        """Which cases meet a SQL condition. As in SQL, NULL does not."""
        formula = parse(formula_text, address, self.params)
        result = evaluate(formula, list(self._inputs(formula, address).values()), address, "BOOLEAN::DOUBLE")
        return np.broadcast_to(result == 1, self.count)

    def _inputs(self, formula: Formula, address: str) -> dict[str, Numbers]:
        inputs = {}
        for name in formula.names:
            if (known := self.find(name)) is None:
                hint = suggest(name, [*self.params, *self.columns, *self.hints])
                raise SettingError(address, f'uses "{name}", which is not known. {hint}')
            if known in self.params and known in self.columns and known not in NEWER_FACTS:
                raise SettingError(f"params.{known}", "has the name of a fact or plot column. Rename the param.")
            inputs[name] = self.params[known] if known in self.params else self.columns[known]
            if name in formula.needed:
                self.used.setdefault(known, address)
        return inputs

    def _mean_over_units(self, formula: Formula, inputs: dict[str, Numbers], address: str, units: UnitDepths) -> Array:
        spread = [
            units.depth_m if name == UNIT_DEPTH else value[..., units.case] if np.shape(value)[-1:] > (1,) else value
            for name, value in inputs.items()
        ]
        starts = np.searchsorted(units.case, np.arange(self.count))  # every case has at least one entry
        return np.add.reduceat(evaluate(formula, spread, address) * units.share, starts, axis=-1)

    def _checked(
        self, result: Array, formula: Formula, inputs: dict[str, Numbers], address: str, where: Numbers
    ) -> Array:
        unexplained = ~np.isfinite(result) & where
        for name, value in inputs.items():
            absent = is_absent(value)
            if absent.any():
                lacks = absent & (where if name in formula.needed else unexplained)
                result = np.where(lacks, np.nan, result)
                unexplained = unexplained & ~absent
                self.lacking.setdefault(f"no {name}, which {address} needs", self._by_case(lacks))
        if np.any(unexplained):
            raise SettingError(
                address,
                f"gives NULL or no finite number{self._case(unexplained)}. "
                "Look for a CASE without ELSE, or a division by zero.",
            )
        return result

    def _by_case(self, mask: Array) -> Array:
        mask = np.atleast_1d(mask)
        return np.broadcast_to(mask.reshape(-1, mask.shape[-1]).any(axis=0), self.count)

    def _case(self, mask: Array) -> str:
        first = int(self._by_case(mask).argmax())
        keys = [self.columns[key][first] for key in ("plot", "device") if key in self.columns]
        return f" for {' with '.join(keys)}" if keys and all(keys) else ""


class Scope(NamedTuple):
    """The facts of whole farms, or of their units of one kind or device; and which cases have any such unit."""

    facts: Facts
    present: Numbers = True
