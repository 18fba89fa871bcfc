"""How cost lines and other sums answer a change of the yield, the revenue or the scale of a phase."""

import copy
from collections.abc import Callable, Iterable
from functools import cached_property, partial

import numpy as np

from screening.common import Array, Numbers
from screening.errors import SettingError
from screening.finance.accounts import Accounts
from screening.finance.costs import entries
from screening.finance.plant import Plant
from screening.study.settings.lines import INVESTMENT

YIELD_FACTS = {"net_mwh", "capacity_factor", "full_load_hours"}
SCALED = ("devex", "capex", "opex")
PROBES = (0.1, 0.8, 1.25, 10.0)  # factors at which a sum must lie on its straight line


def slope(at: Callable[[float], Numbers], probes: Iterable[float] = PROBES) -> Array:
    """at(2) - at(1), by year and case. It is NaN for a case in which `at` is no straight line."""
    own = np.asarray(at(1.0), float)
    try:
        step = at(2.0) - own
        noise = 1e-9 * (np.abs(own) + np.abs(step)).max(axis=0)
        bent = [(np.abs(at(factor) - own - (factor - 1) * step) > noise).any(axis=0) for factor in probes]
    except SettingError:  # its formula has no value at one of the probes
        return own * np.nan
    return np.where(np.any(bent, axis=0), np.nan, step)


class Responses:
    def __init__(self, accounts: Accounts) -> None:
        self.plant, self.costs, self.revenue = accounts.plant, accounts.costs, accounts.income.total

    def words(self, *amounts: Numbers) -> set[str]:
        """The facts and totals that some formulas name, through params too."""
        formulas = [each for amount in amounts for each in entries(amount)]
        named = self.plant.facts.names_in(formulas, "a formula")
        return {self.plant.facts.find(word) or word for word in named}

    def lines_in(self, words: set[str]) -> list[str]:
        """The lines whose totals some words stand for."""
        return [name for name, line in self.costs.lines.items() if not line.transfer and line.groups(name) & words]

    @cached_property
    def _named(self) -> dict[str, set[str]]:
        """For each line: the words of its own formulas, and those of the lines that it is priced from."""
        named = {}
        for name, line in self.costs.lines.items():
            words = self.words(line.amount, line.bulk_discount, line.life_years, line.learning and line.learning.growth)
            named[name] = words | ({"net_mwh"} if line.per == "mwh" else set())
        sources = {name: self.lines_in(words) for name, words in named.items()}
        while True:
            wider = {name: words.union(*(named[other] for other in sources[name])) for name, words in named.items()}
            if wider == named:
                return named
            named = wider

    @cached_property
    def on_yield(self) -> list[str]:
        return [name for name, words in self._named.items() if words & YIELD_FACTS]

    @cached_property
    def on_revenue(self) -> list[str]:
        for name in self.costs.lines:
            self.costs.priced(name)  # which finds them
        return [name for name in self.costs.lines if name in self.costs.follow_revenue]

    @property
    def on_investment(self) -> list[str]:
        """The later costs that are priced from devex or capex. The scale of those phases leaves them alone."""
        lines = self.costs.lines
        later = [name for name, line in lines.items() if line.phase not in INVESTMENT]
        return [
            name
            for name in later
            if any(lines[other].phase in INVESTMENT for other in self.lines_in(self._named[name]))
        ]

    def is_by_mwh(self, name: str) -> bool:
        """Whether the yield reaches a line through each year's energy alone."""
        sources = [name, *self.lines_in(self._named[name])]
        is_running = all(self.costs.lines[each].phase == "opex" for each in sources if each in self.on_yield)
        return is_running and self._named[name] & YIELD_FACTS == {"net_mwh"}

    def moved_by(self, words: set[str], others: Iterable[str] = ()) -> list[str]:
        """Which of the yield and the prices move a formula of these words, or some other lines."""
        lines = {*self.lines_in(words), *others}
        if lines.intersection(self.on_revenue):
            return ["yield", "prices"]
        return ["yield"] if words & YIELD_FACTS or lines.intersection(self.on_yield) else []

    def phases_in(self, words: set[str]) -> list[str]:
        named = {self.costs.lines[name].phase for name in self.lines_in(words)}
        return [phase for phase in SCALED if phase in named]

    def yield_part(self, name: str) -> Array:
        """What an opex line pays in proportion to the energy, at a given revenue."""
        part = slope(lambda factor: (self.costs if factor == 1 else self.costs.at_yield(factor)).flow(name))
        if name not in self.on_revenue:
            return part
        richer = self.costs.with_revenue(2 * self.revenue)
        again = slope(lambda factor: richer.at_yield(factor).flow(name))
        return np.where(np.isclose(part, again, rtol=1e-9, atol=1e-6).all(axis=0), part, np.nan)

    def revenue_share(self, name: str) -> Array:
        """The share of each year's revenue that an opex line takes."""
        unit = np.where(self.revenue == 0, np.abs(self.revenue).max(axis=0) + 1, self.revenue)

        def paid(factor: float) -> Array:
            return self.costs.with_revenue(self.revenue + (factor - 1) * unit).flow(name)

        return np.asarray(slope(paid, (0.0, *PROBES)) / unit)

    def scaled(self, total: Callable[[Plant], Numbers], phases: list[str], factor: float) -> Numbers:
        """A sum, with `finance.cost_scale` of some phases times a factor."""
        plant, costs, finance = copy.copy(self.plant), copy.copy(self.plant.costs), self.plant.finance
        scales = {phase: scale * (factor if phase in phases else 1) for phase, scale in finance.cost_scale.items()}
        costs.finance, plant.costs = finance.model_copy(update={"cost_scale": scales}), costs
        return total(plant) + plant.nothing

    def phase_part(self, total: Callable[[Plant], Numbers], phases: list[str]) -> Array:
        """The part of a sum that is in proportion to the scale of some phases."""
        return slope(partial(self.scaled, total, phases), (0.0, *PROBES))
