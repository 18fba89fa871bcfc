"""Which alternatives some cases can take, and which of them give the lowest LCOE."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from screening.common import Array, Numbers
from screening.energy.cases import Cases
from screening.energy.losses import LossChain
from screening.energy.yields import CASE
from screening.errors import SettingError, suggest
from screening.finance.costs import entries
from screening.finance.sizing import Signed
from screening.stages.common.outcome import Outcome, OutcomeSettings
from screening.study.alternatives import NONE, Combination, combinations, every_line
from screening.study.formulas.facts import is_absent
from screening.study.formulas.sql import words_in
from screening.study.settings.study import Study

NOTHING = -1  # in place of the number of a combination, where none is within its limits
Measure = Callable[[Outcome, str], Numbers]


class Limits:
    """Which cases may take each alternative. Any number among the settings may be an array over draws or cases."""

    def __init__(self, settings: OutcomeSettings, cases: Cases) -> None:
        self.settings, self.cases = settings, cases
        self._chain = LossChain(replace(settings, losses={}), cases)
        self.facts = self._chain.sized(None).facts

    def allow(self, combination: Combination) -> Array:
        """By (draw, case)."""
        allowed = np.ones((1, len(self.cases)), bool)
        for choice in combination.names:
            allowed = allowed & self.allow_one(combination, choice)
        return allowed

    def allow_one(self, combination: Combination, choice: str) -> Array:
        name, alternatives = combination.names[choice], self.settings.alternatives[choice]
        if name == NONE:
            return ~np.any([self._chain.sized(each.device).present for each in alternatives.values()], axis=0)
        alternative = alternatives[name]
        facts, present = self._chain.sized(alternative.device)
        if choice in self.settings.params:
            return np.asarray(present & (self._pinned(choice) == name))
        if alternative.where is None:
            return np.asarray(present)
        facts = replace(facts, params=combination.params(self.settings.params))
        condition, address = f"CASE WHEN ({alternative.where}) THEN 1 ELSE 0 END", f"alternatives.{choice}.{name}.where"
        return np.asarray(facts.number(condition, address, present) == 1)

    def _pinned(self, choice: str) -> Array:
        """A param with a choice's name makes that choice, whatever the limits. It is a name, or a formula of one."""
        pin, known, address = str(self.settings.params[choice]), self.settings.alternatives[choice], f"params.{choice}"
        names = np.array(pin, object) if pin in known else self.facts.text(pin, address)
        if unknown := set(names[~is_absent(names)].tolist()) - set(known):
            hint = suggest(min(unknown), known)
            raise SettingError(address, f'gives "{min(unknown)}", which is not among alternatives.{choice}. {hint}')
        return names

    def reasons(self, options: Sequence[Combination]) -> Array:
        """What to say of each case, if it can take none of the combinations."""
        reasons = np.full(len(self.cases), "no combination of the alternatives is within its limits", object)
        for choice, alternatives in self.settings.alternatives.items():
            none_fits = np.ones((1, len(self.cases)), bool)
            for combination in options:
                none_fits = none_fits & ~self.allow_one(combination, choice)
            reasons[none_fits[0]] = f"outside the limits of every {choice} ({', '.join(alternatives)})"
        for reason, where in self.facts.lacking.items():
            reasons[where] = reason
        return reasons


class Comparison:
    """Some cases under each combination that they can take.

    `settings_for` gives the settings of some rows of the cases, since they may differ from case to case.
    `taken` holds each case to the combination of that number.
    `lent_to` is the same cases as they stood at financial close; its loans are then held.
    """

    def __init__(
        self,
        settings_for: Callable[[Array], OutcomeSettings],
        cases: Cases,
        taken: Array | None = None,
        lent_to: "Comparison | None" = None,
    ) -> None:
        self.settings_for, self.cases, self.lent_to = settings_for, cases, lent_to
        self.settings = settings_for(np.arange(len(cases)))
        self.options = combinations(self.settings.alternatives)
        self.taken = taken if self.settings.alternatives else np.zeros(len(cases), int)

    @classmethod
    def of(cls, settings: OutcomeSettings, cases: Cases, taken: Array | None = None) -> Self:
        return cls(lambda _: settings, cases, taken)

    @cached_property
    def limits(self) -> Limits:
        return Limits(self.settings, self.cases)

    def outcome(self, number: int, rows: Array) -> Outcome:
        def signed() -> Signed | None:
            loans = self.lent_to.signed if self.lent_to else None
            return loans.take(rows) if loans else None

        settings = self.settings_for(rows)
        return Outcome(settings.taking(combinations(settings.alternatives)[number]), self.cases.take(rows), signed)

    @cached_property
    def signed(self) -> Signed | None:
        groups = rows_by_combination(self.best)
        parts = [(rows, self.outcome(number, rows).appraisal.project.signed()) for number, rows in groups]
        return Signed.gathered(parts, len(self.cases))

    def _scored(self) -> Iterator[tuple[int, Array, Outcome, Array]]:
        """For each combination: its number, the rows that can take it, their outcome, and its score by (draw, row).

        The score is the LCOE, or minus the energy in a study without costs, and infinite outside the limits.
        One that cannot be priced comes before all, so that the case is excluded for the fact that it lacks, and does
        not take another in silence.
        """
        for number, combination in enumerate(self.options):
            allowed = self.limits.allow(combination)
            if len(rows := np.flatnonzero(allowed.any(axis=0))):
                with combination.locating():
                    outcome = self.outcome(number, rows)
                    lcoe = outcome.metric("lcoe") if self.settings.costs else -outcome.metric("net_mwh")
                    lcoe = np.nan_to_num(lcoe, nan=-np.inf)
                yield number, rows, outcome, np.where(allowed[:, rows], lcoe, np.inf)

    @cached_property
    def scores(self) -> Array:
        """By (combination, case), for settings without draws."""
        scores = np.full((len(self.options), len(self.cases)), np.inf)
        for number, rows, _, score in self._scored():
            scores[number, rows] = score[0]
        return scores

    @cached_property
    def best(self) -> Array:
        """The number of each case's combination, or NOTHING. Of equal ones, the earlier is taken."""
        if self.taken is not None:
            return self.taken
        return np.where(self.scores.min(axis=0) < np.inf, self.scores.argmin(axis=0), NOTHING)

    def metrics(self, names: Sequence[str], draws: int, measure: Measure) -> dict[str, Array]:
        """By (draw, case): under the combinations that are taken, or else under the best in each draw."""
        found = {name: np.full((draws, len(self.cases)), np.nan) for name in names}
        if self.taken is not None:
            for number, rows in rows_by_combination(self.taken):
                outcome = self.outcome(number, rows)
                for name, table in found.items():
                    table[:, rows] = measure(outcome, name)
            return found
        lowest = np.full((draws, len(self.cases)), np.inf)
        for _, rows, outcome, score in self._scored():
            if (better := score < lowest[:, rows]).any():
                lowest[:, rows] = np.minimum(score, lowest[:, rows])
                for name, table in found.items():
                    table[:, rows] = np.where(better, measure(outcome, name), table[:, rows])
        return found

    def choices(self) -> pl.DataFrame:
        """The table of that name. A runner-up is from the best combination that differs in that choice."""
        tables, lowest = [], self.scores.min(axis=0)
        for choice in self.settings.alternatives:
            names = np.array([combination.names[choice] for combination in self.options])
            others = np.where(names[:, None] != names[self.best], self.scores, np.inf)
            table = self.cases.table[CASE].with_columns(
                choice=pl.lit(choice),
                chosen=names[self.best],
                runner_up=names[others.argmin(axis=0)],
                margin=others.min(axis=0) - np.where(np.isfinite(lowest) & bool(self.settings.costs), lowest, np.nan),
            )
            tables.append(table.filter(np.isfinite(lowest) & (names[self.best] != NONE)))
        return pl.concat(tables).with_columns(pl.when(pl.col("margin").is_finite()).then(pl.col("runner_up", "margin")))


def rows_by_combination(numbers: Array) -> Iterator[tuple[int, Array]]:
    for number in np.unique(numbers[numbers != NOTHING]).tolist():
        yield number, np.flatnonzero(numbers == number)


def lcoe_follows_revenue(study: Study) -> bool:
    """It can only through a cost whose formula names it, or a param."""
    lines = [line for line in every_line("costs", study.costs, study.alternatives).values() if not line.transfer]
    formulas = [amount for line in lines for amount in entries(line.amount)]
    formulas += [formula for line in lines for formula in (line.bulk_discount, line.learning and line.learning.growth)]
    formulas += [value for each in combinations(study.alternatives) for value in each.params(study.params).values()]
    return any("revenue" in words_in(formula) for formula in formulas if isinstance(formula, str))
