"""The engine as risk analysis sees it: any addresses in, any metrics out.

A number that no stage before finance reads is replaced by an array, so that all its values take one pass. Any other
setting makes a variant of the study for each of its values, as a scenario does, and the stages that read it rerun.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from screening import limits
from screening.common import Array
from screening.energy.cases import Cases
from screening.energy.yields import CASE
from screening.risk.engine import Known
from screening.stages.common.choosing import Comparison, lcoe_follows_revenue, rows_by_combination
from screening.stages.common.outcome import Outcome, OutcomeSettings
from screening.stages.declaration import Place, Variants
from screening.stages.hourly import Farms
from screening.study.addresses import value_at, with_array
from screening.study.settings.study import Study

BLOCK = 4096  # draws x cases in one pass
LOAN_TERMS = ("finance.loans", "finance.lenders", "finance.financial_close")


def _leaves(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _each(value: Any, change: Any) -> Any:
    return [change(item) for item in value] if isinstance(value, list | tuple) else change(value)


def _item(i: int, values: Array) -> Any:
    """The value for a draw or a case, of an array that has one value or all."""
    return values.item(min(i, values.size - 1))


def _part(values: Array, draws: Any, cases: Any) -> Array:
    """Some draws and cases of an array that has one row or all, and one column or all."""
    values = values[draws] if len(values) > 1 else values
    return values[:, cases] if values.shape[1] > 1 else values


def _with_arrays(study: Study, arrays: Mapping[str, Any], draws: Array, cases: Array) -> OutcomeSettings:
    for address, value in arrays.items():
        study = with_array(study, address, _each(value, lambda leaf: _part(leaf, draws, cases)))
    return OutcomeSettings.of(study)


def _holds_loans(study: Study) -> bool:
    return bool(study.finance and study.finance.loans and not study.finance.lenders.resize)


@dataclass(frozen=True)
class Block:
    """Some draws and cases of a study whose `arrays` are by address. `at_close` is the block whose loans it holds.

    `taken` has the combination of alternatives that each column is held to, or is None if they are compared anew.
    """

    study: Study
    arrays: Mapping[str, Any]
    cases: Cases
    draws: Array
    columns: Array
    taken: Array | None
    at_close: "Block | None" = None

    def split(self) -> Iterator["Block"]:
        """In blocks small enough for one pass. Those with the same cases share their loans, if they can."""
        width = max(min(len(self.columns), max(BLOCK // len(self.draws), 64)), 1)
        height = max(BLOCK // width, 1)
        for start in range(0, len(self.columns), width):
            some = self._of_cases(np.arange(start, min(start + width, len(self.columns))))
            for first in range(0, len(self.draws), height):
                yield some._of_draws(self.draws[first : first + height])

    def _of_cases(self, rows: Array) -> "Block":
        at_close = self.at_close and self.at_close._of_cases(rows)
        return replace(self, cases=self.cases.take(rows), columns=self.columns[rows], at_close=at_close)

    def _of_draws(self, draws: Array) -> "Block":
        at_close = self.at_close._of_draws(draws) if self.at_close and self.at_close.arrays else self.at_close
        return replace(self, draws=draws, at_close=at_close)

    @cached_property
    def comparison(self) -> Comparison:
        def settings_for(rows: Array) -> OutcomeSettings:
            return _with_arrays(study, arrays, draws, columns[rows])

        study, arrays, draws, columns = self.study, self.arrays, self.draws, self.columns
        taken = None if self.taken is None else self.taken[columns]
        return Comparison(settings_for, self.cases, taken, self.at_close.comparison if self.at_close else None)


class Pass(NamedTuple):
    """Some draws and cases, by position, that share the values of the addresses that cannot be arrays."""

    varied: dict[str, Any]
    draws: Array
    cases: Array


class CaseGroup:
    """Cases of one batch and scenario that share their settings.

    `keys` has their plot, device and scenario, and `taken` the number of the combination that each took in the run.
    """

    def __init__(self, variants: Variants[Farms], place: Place, keys: pl.DataFrame, taken: Array, threads: int) -> None:
        self.variants, self.place, self.keys, self.taken, self.threads = variants, place, keys, taken, threads
        self.scenario: str = keys["scenario"][0]
        self._read_late: set[str] = set()  # addresses of numbers that no stage before finance has been seen to read

    @cached_property
    def study(self) -> Study:
        return self.variant({})

    def variant(self, varied: Mapping[str, Any]) -> Study:
        return self.variants.study(replace(self.place, varied=varied))

    def value(self, address: str) -> Any:
        return value_at(self.study, address)

    def reruns(self, varied: Mapping[str, Any]) -> bool:
        """Whether these values change any stage before finance."""
        return self.variants.reruns(replace(self.place, varied=varied))

    def outcomes(self) -> Iterator[Outcome]:
        """One for each combination of alternatives that some of the cases take."""
        cases, built = self._cases(np.arange(len(self.keys)), {})
        comparison = Comparison.of(OutcomeSettings.of(self.study), cases, self.taken[built])
        return (comparison.outcome(number, rows) for number, rows in rows_by_combination(comparison.best))

    def evaluate(
        self, rows: Array, values: Mapping[str, Any], metrics: Sequence[str], known: Known = Known.BEFORE_CLOSE
    ) -> dict[str, Array]:
        """Metrics by (draw, case). Each value is a (draw, 1) or (1, case) array, or a list of them for a list."""
        draws = max((len(leaf) for value in values.values() for leaf in _leaves(value)), default=1)
        result = {name: np.full((draws, len(rows)), np.nan) for name in metrics}
        arrays = {address: value for address, value in values.items() if self._takes_arrays(address, value)}
        others = {address: value for address, value in values.items() if address not in arrays}
        by_case = any(leaf.shape[1] > 1 for value in others.values() for leaf in _leaves(value))
        # The study is validated with a number where each array will be.
        highest = {address: _each(value, lambda leaf: float(leaf.max())) for address, value in arrays.items()}
        is_built = known is Known.AFTER_BUILDING
        taken = self.taken[rows] if is_built or not self._moves_lcoe(values) else None
        measure = Outcome.or_never if is_built else Outcome.metric

        def fill(block: Block) -> None:
            found = block.comparison.metrics(metrics, len(block.draws), measure)
            for name, table in result.items():
                table[np.ix_(block.draws, block.columns)] = found[name]

        for each in self._passes(others, draws, len(rows), by_case):
            cases, built = self._cases(rows[each.cases], each.varied, alone=by_case)
            whole = Block(self.variant(each.varied | highest), arrays, cases, each.draws, each.cases[built], taken)
            if known is not Known.BEFORE_CLOSE and _holds_loans(whole.study):
                whole = replace(whole, at_close=self._at_close(whole, rows, each.varied | highest))
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(fill, whole.split()))
        return result

    def _moves_lcoe(self, addresses: Iterable[str]) -> bool:
        """If not, the alternatives need no new comparison."""
        others = [address for address in addresses if not address.startswith(LOAN_TERMS)]
        if not all(address.startswith(("revenue.", "finance.revenue_scale")) for address in others):
            return True
        return bool(others) and lcoe_follows_revenue(self.study)

    def _at_close(self, block: Block, rows: Array, varied: Mapping[str, Any]) -> Block:
        """The same cases as the lenders saw them: with only the terms of the loans varied."""

        def terms(values: Mapping[str, Any]) -> dict[str, Any]:
            return {address: value for address, value in values.items() if address.startswith(LOAN_TERMS)}

        cases = self._cases(rows[block.columns], {})[0]
        study = self.variant(terms(varied))
        return Block(study, terms(block.arrays), cases, block.draws, block.columns, self.taken[rows])

    def _takes_arrays(self, address: str, value: Any) -> bool:
        if _leaves(value)[0].dtype == object or address.startswith("regions."):
            return False
        for end in (np.min, np.max):
            varied = {address: _each(value, lambda leaf, end=end: float(end(leaf)))}
            validated = _leaves(value_at(self.variant(varied), address))
            if not all(isinstance(leaf, float) for leaf in validated):
                return False
            if address not in self._read_late and self.reruns(varied):
                return False
            if validated != _leaves(self.value(address)):
                self._read_late.add(address)
        return True

    def _passes(self, others: Mapping[str, Any], draws: int, cases: int, by_case: bool) -> list[Pass]:
        """One for each distinct set of values, which differ either by case or by draw."""
        if not others:
            return [Pass({}, np.arange(draws), np.arange(cases))]
        distinct: dict[str, tuple[dict[str, Any], list[int]]] = {}
        for i in range(cases if by_case else draws):
            varied = {address: _each(value, partial(_item, i)) for address, value in others.items()}
            distinct.setdefault(repr(varied), (varied, []))[1].append(i)
        if by_case:
            return [Pass(varied, np.arange(draws), np.array(members)) for varied, members in distinct.values()]
        passes = [Pass(varied, np.array(members), np.arange(cases)) for varied, members in distinct.values()]
        if len(passes) > 1:
            limit = limits.RERUNS if any(self.reruns(each.varied) for each in passes[:2]) else limits.POINTS
            limit.check(len(passes), f"Varying {', '.join(others)}", "Use a discrete distribution, or fewer draws.")
        return passes

    def _cases(self, rows: Array, varied: Mapping[str, Any], alone: bool = False) -> tuple[Cases, Array]:
        """Those of some cases that can be built under a variant, and where each is in `rows`.

        With `alone`, only their own plots are laid out again, and not the whole batch.
        """
        keys = self.keys[rows]
        cases = self.variants.at(replace(self.place, varied=varied), keys["plot"].to_list() if alone else None).cases
        found = keys.with_row_index("at").join(cases.table[CASE].with_row_index("row"), on=CASE).sort("row")
        return cases.take(found["row"].to_numpy()), found["at"].to_numpy().astype(int)
