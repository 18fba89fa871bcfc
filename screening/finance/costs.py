"""Cost lines: their amounts, which may refer to each other, and when they are paid."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from screening.common import Array, Numbers
from screening.errors import SettingError
from screening.finance.timeline import Timeline
from screening.finance.view import MoneySettings
from screening.study.formulas.facts import Facts, Scope
from screening.study.settings.lines import INVESTMENT, Cost

PER = {"unit": "units", "mw": "capacity_mw", "mwh": "net_mwh"}


def stated_years(settings: MoneySettings) -> Iterator[int]:
    """Every year that a line or a spending profile names, so that the timeline can reach it."""
    assert settings.finance is not None
    by_year = list(settings.finance.spending.values())
    for stream in settings.revenue.values():
        by_year += [stream.amount, stream.ebitda]
    for line in settings.costs.values():
        by_year += [line.amount, line.profile, {} if line.year is None else {line.year: 1}]
    return (year for values in by_year if isinstance(values, dict) for year in values)


def entries(value: Numbers) -> list[Numbers]:
    return list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else [value]


def mapped(value: Numbers, change: Numbers) -> Numbers:
    if isinstance(value, dict):
        return {year: change(amount) for year, amount in value.items()}
    return [change(amount) for amount in value] if isinstance(value, list) else change(value)


@dataclass(frozen=True)
class Priced:
    """A line in its own money: `amount` times `when` is what falls in each year."""

    amount: Numbers
    when: Numbers
    total: Numbers  # for opex, by year
    life_years: Numbers = None


class Costs:
    """Lines are priced on demand and kept, each after those that it refers to."""

    def __init__(
        self, settings: MoneySettings, timeline: Timeline, scopes: dict[str | None, Scope], output: Numbers
    ) -> None:
        """`output` is each year's rate of production over `delivered_mwh`."""
        self.lines, self.finance, self.timeline = settings.costs, timeline.finance, timeline
        self.scopes, self.output = scopes, output
        self.revenue: Array | None = None
        self.follow_revenue: set[str] = set()
        self._priced: dict[str, Priced] = {}
        self._worth: dict[int | None, Numbers] = {}  # of each price year's money, in the study's
        self._groups: dict[str, list[str]] = {phase: [] for phase in self.finance.cost_scale}
        for name, line in self.lines.items():
            for group in () if line.transfer else line.groups(name):
                self._groups.setdefault(group, []).append(name)

    def with_revenue(self, revenue: Array) -> "Costs":
        """The same lines beside a yearly revenue. Only those that refer to it are priced again."""
        twin = copy.copy(self)
        twin.revenue = revenue
        twin._priced = {name: priced for name, priced in self._priced.items() if name not in self.follow_revenue}
        return twin

    def at_yield(self, factor: Numbers) -> "Costs":
        """The same farm in a case with another yield. Only opex is priced again."""
        twin = copy.copy(self)
        twin.output = self.output * factor
        twin._priced = {name: priced for name, priced in self._priced.items() if self.lines[name].phase != "opex"}
        return twin

    def with_totals(self, facts: Facts, formulas: Numbers, address: str, index: Array | None = None) -> Facts:
        """Some facts, and the totals that some formulas name of what the developer pays.

        They are in money of the day, and opex is that of the first year. For a line with an `index` they are in its
        own money, and opex is each year's.
        """
        totals: dict[str, Numbers] = {}
        for word in facts.names_in(entries(formulas), address):
            if word in self._groups and facts.find(word) is None:
                own = [name for name in self._groups[word] if self.payment(name) == "developer"]
                totals[word] = sum((self._as_paid(name, index) for name in own), 0.0)
        return facts.plus(**totals).hinting(self._groups)

    def _as_paid(self, name: str, index: Array | None) -> Array:
        flow = self.flow(name) if index is None else self.flow(name) / index
        if self.lines[name].phase != "opex":
            return np.asarray(flow.sum(axis=0))
        return self.timeline.first_year(flow) if index is None else flow / self.timeline.duration

    def payment(self, name: str) -> str:
        line = self.lines[name]
        if line.transfer:
            return "transfer"
        return "others" if line.groups(name).intersection(self.finance.paid_by_others) else "developer"

    def of_developer(self, *phases: str) -> list[str]:
        """The lines of some phases that are in the cash flow."""
        return [name for name, line in self.lines.items() if line.phase in phases and self.payment(name) != "others"]

    def of_system(self, *phases: str) -> list[str]:
        """The lines of some phases that are in the LCOE."""
        return [name for name, line in self.lines.items() if line.phase in phases and not line.transfer]

    @property
    def all_developers(self) -> bool:
        return all(self.payment(name) == "developer" for name in self.lines)

    def flow(self, name: str) -> Array:
        """What is paid in each year, in money of the day."""
        priced, line = self.priced(name), self.lines[name]
        is_running = line.phase == "opex" and line.year is None and line.profile is None
        working = self.timeline.in_service_during(line) if is_running and not isinstance(line.amount, dict) else 1.0
        return np.asarray(priced.amount * (priced.when * working * self._index(name)))

    def life_left(self, name: str) -> Numbers:
        """The years of a component's life that are left when operation ends."""
        if (life := self.priced(name).life_years) is None:
            return np.nan
        age = self.finance.age_years + self.finance.years
        lives = 1 + np.floor((age - 1) / np.where(life > 0, life, np.nan) + 1e-9)
        return np.maximum(lives * life - age, 0)

    def replacements(self, name: str) -> Numbers:
        """A component is bought again in the year that its life ends, if it is then needed for a year or more."""
        priced, timeline = self.priced(name), self.timeline
        if priced.life_years is None:
            return 0.0
        life = np.where(priced.life_years > 0, priced.life_years, np.inf)
        age = self.finance.age_years + np.clip(timeline.elapsed, 0, self.finance.years - 1)
        due = np.diff(np.floor(age / life + 1e-9), axis=0, prepend=np.floor(age[:1] / life + 1e-9))
        return priced.total * self.lines[name].replacement_share * due * self._index(name)

    def _index(self, name: str) -> Array:
        """From the line's own money to what is paid, by year."""
        line = self.lines[name]
        return np.asarray(self.timeline.index(line, f"costs.{name}") * self.finance.cost_scale[line.phase])

    def priced(self, name: str, trail: tuple[str, ...] = ()) -> Priced:
        if name in trail:
            cycle = " -> ".join((*trail[trail.index(name) :], name))
            raise SettingError(f"costs.{name}.amount", f"is part of a cycle: {cycle}. Break it.")
        if name not in self._priced:
            self._priced[name] = self._price(name, (*trail, name))
        return self._priced[name]

    def _price(self, name: str, trail: tuple[str, ...]) -> Priced:
        """amount x scale x (1 - bulk discount) x units, MW or MWh x growth^log2(1 - learning rate)."""
        line, address, timeline = self.lines[name], f"costs.{name}", self.timeline
        facts, present = self._facts(name, trail), self.scopes[line.device].present
        factor = line.scale * (1 - facts.within(line.bulk_discount, f"{address}.bulk_discount", 0, 1, present))
        if line.per != "farm":
            factor = factor * facts.number(PER[line.per], f"{address}.per", present)
        if line.learning:
            growth = facts.within(line.learning.growth, f"{address}.learning.growth", 1e-9, np.inf, present)
            factor = factor * np.where(present, growth, 1) ** np.log2(1 - line.learning.rate)
        amount = mapped(line.amount, lambda each: facts.number(each, f"{address}.amount", present))
        if isinstance(amount, list | dict):
            when: Numbers = 1.0
            if line.phase == "opex" and isinstance(amount, list):
                amount, when = timeline.over_term(amount, line, f"{address}.amount") * factor, self._when(line, address)
            else:
                amount = timeline.place(amount, timeline.years_of(line.phase), f"{address}.amount") * factor
            total = amount if line.phase == "opex" else amount.sum(axis=0)
        else:
            amount, when = amount * factor, self._when(line, address)
            if line.round_to is not None:
                others = self._total([other for other in self.of_system(*INVESTMENT) if other != name], line, trail)
                amount = np.ceil((others + amount) / line.round_to - 1e-9) * line.round_to - others
            total = amount * (when > 0) if line.phase == "opex" else amount
        life = (
            None
            if line.life_years is None
            else facts.within(line.life_years, f"{address}.life_years", 0.5, np.inf, present)
        )
        return Priced(amount, when, total, life)

    def _when(self, line: Cost, address: str) -> Array:
        """The share of the amount that falls in each year. For opex it is 1 in a whole year."""
        timeline = self.timeline
        if line.year is not None:
            return timeline.place({line.year: 1.0}, range(0), address)
        if line.profile is not None:
            return timeline.place(line.profile, timeline.years_of(line.phase), f"{address}.profile")
        if line.phase == "opex":
            return np.asarray(timeline.operating * timeline.during(line))
        phase = line.phase
        if phase == "devex" and phase not in self.finance.spending and not self.finance.development_years:
            phase = "capex"
        years = timeline.years_of(phase)
        return timeline.place(
            self.finance.spending.get(phase, [1 / len(years)] * len(years)), years, f"finance.spending.{phase}"
        )

    def _facts(self, name: str, trail: tuple[str, ...]) -> Facts:
        """The case's facts, and the totals that this line's formulas name. For opex, they are those of each year."""
        line, timeline, address = self.lines[name], self.timeline, f"costs.{name}.amount"
        facts = self.scopes[line.device].facts
        extra: dict[str, Numbers] = {}
        if line.phase == "opex":
            extra = {
                "net_mwh": facts.columns["delivered_mwh"] * self.output,
                "year": np.clip(timeline.year, 1, timeline.last) * 1.0,
            }
        formulas = [
            *entries(line.amount),
            line.bulk_discount,
            line.life_years,
            line.learning and line.learning.growth,
        ]
        for word in facts.names_in(formulas, address):
            members = [other for other in self._groups.get(word, []) if other != name]
            is_fact = word in facts.params or word in facts.columns or word in extra
            if word == "revenue" and not is_fact and not members:
                if line.phase != "opex" or self.revenue is None:
                    raise SettingError(
                        address,
                        'uses "revenue", which only opex can, and only if no other line or loan uses that opex.',
                    )
                self.follow_revenue.add(name)
                working = timeline.duration * np.where(timeline.in_service > 0, timeline.in_service, 1)
                extra[word] = self.revenue / (working * timeline.index(line, f"costs.{name}"))
            elif is_fact and members and word not in extra:
                raise SettingError(
                    address, f'uses "{word}", which names both cost lines and a fact or param. Rename one.'
                )
            elif word in self._groups and not is_fact:
                extra[word] = self._total(members or self._groups[word], line, trail)
                if self.follow_revenue.intersection(members):
                    self.follow_revenue.add(name)
        return facts.plus(**extra).hinting(self._groups)

    def _total(self, names: list[str], asker: Cost, trail: tuple[str, ...]) -> Numbers:
        """The sum of some lines, in the money of the line that asks."""
        total: Numbers = 0.0
        for name in names:
            line, amount = self.lines[name], self.priced(name, trail).total
            if line.phase == "opex" and asker.phase != "opex":
                amount = amount[self.timeline.zero + 1]
            total = total + amount * self._to_study_money(name)
        return total / self._to_study_money(trail[-1])

    def _to_study_money(self, name: str) -> Numbers:
        line = self.lines[name]
        if line.price_year not in self._worth:
            self._worth[line.price_year] = self.timeline.to_study_money(line, f"costs.{name}")
        return self._worth[line.price_year]
