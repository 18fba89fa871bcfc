"""What a spreadsheet needs, beside `cash_flows`, to work out a case again at other inputs.

A driver is a row by year and case. `terms` hold what all the cases of an appraisal share. A gap names a row, the
inputs that move it in a way that no driver describes, and the setting that is the cause.
"""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from screening.common import Array, Numbers
from screening.finance.costs import entries
from screening.finance.debt import ITEMS, Schedule
from screening.finance.metrics import Appraisal
from screening.finance.plant import Outlays, Plant
from screening.finance.reserves import planned_reserves, reserve_target
from screening.finance.responses import SCALED, Responses
from screening.finance.revenue import Sales
from screening.finance.timeline import steps
from screening.study.settings.lines import PHASES, Revenue

FINANCE = {"timing", "terms", "discount_rate", "wacc", "equity_discount_rate", "inflation", "cash", "lenders"}
FINANCE |= {"tax_rate", "interest_tax_rate", "carry_back_years", "sales_tax", "depreciation"}
STREAM = {"reference", "contract", "replaces", "tax_free", "per_mwh"}
LOAN = {"kind", "rate", "payments_per_year", "first_year", "construction_interest"}


class Drivers:
    def __init__(self, appraisal: Appraisal) -> None:
        self.plant, self.accounts, self.sales = appraisal.plant, appraisal.accounts, appraisal.project.sales
        self.finance, self.timeline, self.responses = self.plant.finance, self.plant.timeline, Responses(self.accounts)
        self.rows: dict[tuple[str, str | None], Numbers] = {}  # by driver and line
        self.gaps: list[dict[str, Any]] = []
        self.terms = self._shared()
        self._costs()
        self._others()
        if appraisal.has_income:
            self._depreciation()
            self._reserves()
            self.terms["streams"] = {name: self._stream(name, stream) for name, stream in self.sales.streams.items()}
            self.terms["loans"] = {name: self._loan(name) for name in self.finance.loans}

    def _yearly(self, values: Numbers) -> list[float]:
        return list((values + self.plant.nothing).ravel().tolist())

    def _gap(self, row: str, inputs: list[str], address: str, line: str | None = None) -> None:
        if inputs:
            self.gaps.append({"row": row, "line": line, "inputs": inputs, "address": address})

    def _shared(self) -> dict[str, Any]:
        timeline, count = self.timeline, len(self.timeline.years)
        ahead = reserve_target(timeline, np.eye(count)[:, None, :])[:, 0]
        return self.finance.model_dump(include=FINANCE, warnings=False) | {
            "credits_losses": self.finance.credits_losses,
            "last_year": timeline.last,
            "closing_year": timeline.years_of("abex").start,
            "valued_at": timeline.valued_at,
            "deflator": self._yearly(1 / timeline.inflation(timeline.valued_at)),
            "reserve_shares": [(int(i), int(j), float(ahead[i, j])) for i, j in np.argwhere(ahead)],
            "on_investment": self.responses.on_investment,
            "gaps": self.gaps,
        }

    def _costs(self) -> None:
        """The parts of opex that follow the yield and the revenue, for the developer and for the whole system."""
        responses, costs = self.responses, self.accounts.costs
        for name in responses.on_yield:
            line = costs.lines[name]
            if responses.is_by_mwh(name):
                self.rows["yield_opex", name] = responses.yield_part(name)
            else:
                self._gap("others_cost" if costs.payment(name) == "others" else line.phase, ["yield"], f"costs.{name}")
        for name in responses.on_revenue:
            self.rows["revenue_share", name] = responses.revenue_share(name)
        for name, line in costs.lines.items():
            if line.round_to is not None and any(costs.lines[each].phase != "opex" for each in responses.on_yield):
                self._gap(line.phase, ["yield"], f"costs.{name}")

    def _others(self) -> None:
        """`others_cost` by phase; of opex, the part that is fixed."""
        costs, plant = self.plant.costs, self.plant
        if costs.all_developers:
            return
        devex = Outlays(costs, costs.of_system("devex")).total - Outlays(costs, costs.of_developer("devex")).total
        invested = (plant.system.total - plant.system.closing) - (plant.own.total - plant.own.closing)
        self.rows["others_devex", None] = devex
        self.rows["others_capex", None] = invested - devex
        signs = {"others": 1, "transfer": -1}
        apart = [name for name, line in costs.lines.items() if line.phase == "opex" and costs.payment(name) in signs]
        self.rows["others_opex", None] = sum(signs[costs.payment(name)] * self._fixed_part(name) for name in apart)

    def _fixed_part(self, name: str) -> Array:
        """What an opex line pays beyond its parts that follow the yield and the revenue."""
        flow = self.accounts.costs.flow(name)
        by_mwh, share = (np.nan_to_num(self.rows.get((each, name), 0.0)) for each in ("yield_opex", "revenue_share"))
        fixed = flow - by_mwh - share * self.accounts.income.total
        return np.where(np.abs(fixed) > 1e-12 * np.abs(flow), fixed, 0.0)

    def _depreciation(self) -> None:
        """The part of devex in each write-off. The rest is that of capex."""
        plant, finance = self.plant, self.finance
        devex = copy.copy(plant)
        devex.own = Outlays(plant.costs, plant.costs.of_developer("devex"))
        for name in ("tax_depreciation", "book_depreciation", "prepaid_expense"):
            vars(devex).pop(name, None)
            self.rows[f"devex_{name}", None] = getattr(devex, name)
        for name in ("max_depreciation", "usable_tax"):
            if (amount := getattr(finance, name)) is not None:
                self.rows[name, None] = plant.facts.number(amount, f"finance.{name}")
                self.rows["depreciation_due", None] = plant.tax_depreciation
                self.terms[name] = True
                self._gap("tax_depreciation", self.responses.moved_by(self.responses.words(amount)), f"finance.{name}")

    def _by_phase(self, driver: str, line: str | None, total: Callable[[Plant], Numbers], phases: list[str]) -> None:
        """A sum, and its parts that follow the phases. They are NaN where they do not add up."""
        own = self.rows[driver, line] = total(self.plant)
        parts = {phase: self.responses.phase_part(total, [phase]) for phase in phases}
        if len(parts) > 1:
            together = self.responses.phase_part(total, phases)
            adds_up = (np.abs(together - sum(parts.values())) <= 1e-9 * np.abs(own).max(axis=0)).all(axis=0)
            parts = {phase: np.where(adds_up, part, np.nan) for phase, part in parts.items()}
        self.rows |= {(f"{driver}_on_{phase}", line): part for phase, part in parts.items()}

    def _reserves(self) -> None:
        """Guarantees and savings."""
        costs, responses = self.accounts.costs, self.responses
        saved = [name for name in costs.of_developer(*PHASES) if costs.lines[name].save_from_year]
        for name in saved:
            self._gap("planned_reserves", responses.moved_by(set(), [name]), f"costs.{name}")
        guarantees = {name: loan.guarantee for name, loan in self.finance.loans.items() if loan.guarantee}
        for name, guarantee in guarantees.items():
            moved = responses.moved_by(responses.words(guarantee.amount))
            self._gap("planned_reserves", moved, f"finance.loans.{name}.guarantee")

        def held(plant: Plant) -> Numbers:
            priced = plant.costs.with_revenue(self.accounts.income.total)
            return planned_reserves(plant, {name: priced.flow(name) for name in saved}) + plant.nothing

        if saved or guarantees:
            self._by_phase("planned_reserves", None, held, list(SCALED))

    def _stream(self, name: str, stream: Revenue) -> dict[str, Any]:
        terms, address = stream.model_dump(include=STREAM), f"revenue.{name}"
        words = self.responses.words(stream.price, stream.amount, stream.ebitda, stream.ceiling)
        moved, phases = self.responses.moved_by(words), self.responses.phases_in(words)
        if stream.price is not None:
            self._gap("stream", moved + phases, address, name)
            return terms | self._priced(name, stream)

        def stated(plant: Plant) -> Numbers:
            flow = Sales(plant, {name: stream}).income().total
            if stream.ebitda is None:
                return flow
            return flow * (1 - self.finance.sales_tax) - sum(map(plant.costs.flow, plant.costs.of_developer("opex")))

        self._gap("stream", moved, address, name)
        self._by_phase("amount", name, stated, phases)
        return terms | {"kind": "grant" if stream.ebitda is None else "ebitda"}

    def _priced(self, name: str, stream: Revenue) -> dict[str, Any]:
        sales, timeline, address = self.sales, self.timeline, f"revenue.{name}"
        self.rows["price", name] = sales.stated_price(name)
        self.rows["share", name] = timeline.production_during(stream) * sales.of_farm(name) * stream.share
        if stream.full_load_hours is not None:
            allowed, used = sales.allowance(name)
            self.rows["allowed_mwh", name], self.rows["used_mwh", name] = allowed * stream.share, used * stream.share
        if stream.ceiling is not None:
            ceiling = self.plant.facts.number(stream.ceiling, f"{address}.ceiling")
            self.rows["ceiling", name] = ceiling * timeline.index(stream, address)
        if is_hourly := sales.is_hourly(name):
            self.rows["paid_per_mwh", name] = sales.paid_per_mwh(name, sales.prices)
        year = self.finance.price_year if stream.price_year is None else stream.price_year
        year = timeline.relative(year, f"{address}.price_year")
        return {
            "kind": "price",
            "by_year": len(entries(stream.price)) > 1,
            "is_hourly": is_hourly,
            "has_limit": stream.full_load_hours is not None,
            "index": self._yearly(sales.indexed(name, 1.0)),
            "price_year": year + (timeline.year_zero or 0),
        }

    def _loan(self, name: str) -> dict[str, Any]:
        """The flows of one loan are not stored, since they are what the others leave of `cash_flows`."""
        loans, loan, timeline = self.finance.loans, self.finance.loans[name], self.timeline
        rest = max(loans, key=lambda each: (loans[each].kind == "sculpted", loans[each].kind == "cash_credit"))
        terms = loan.model_dump(include=LOAN) | {"is_rest": name == rest}
        if name != rest:
            self.rows |= {(f"loan_{item}", name): getattr(self.accounts.loans[name], item) for item in ITEMS}
        if loan.kind == "cash_credit":
            return terms
        schedule = Schedule(loan, timeline, (timeline.year == 0) * 1.0)
        grace = timeline.between(0, max(loan.first_year - 1, 0))
        return terms | {"repaying": self._yearly(steps(schedule.clock)), "grace": self._yearly(grace)}
