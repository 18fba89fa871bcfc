"""The loans. Their drawings, fees and the shape of their repayment are held, and their interest rates are inputs."""

from functools import partial
from typing import Any

import numpy as np

from screening.common import Array
from screening.report.workbook.model import Input, Model, Year
from screening.report.workbook.terms import ONE, ZERO, Term, added, choose, sum_product, total

ITEMS = {"drawn": "debt_drawn", "accrued": "interest_accrued", "interest": "interest", "repaid": "principal"}
LABELS = {"drawn": "drawn", "accrued": "interest added to it", "interest": "interest paid", "repaid": "repaid"}
HELD = "Held: values from the run."
NOTES = {
    "sculpted": "The drawings and the shape of the debt service are held, and are not sculpted again.",
    "cash_credit": "The drawings are held. Spare cash repays it.",
}


def add_loans(model: Model) -> None:
    loans, model.section = model.case.terms["loans"], "Workings: loans"
    if not loans:
        return
    for name, loan in loans.items():
        flows, label = _flows(model, name), model.case.words.name(name)
        for item in (item for item in ITEMS if item != "accrued" or _accrues(loan)):
            note = HELD if item == "drawn" or loan["kind"] == "index_linked" else ""
            model.add(f"{item}: {name}", f"{label}: {LABELS[item]}", flows[item], note=note)
        if loan["kind"] == "index_linked" or not flows["drawn"].any():
            continue
        address, note = f"finance.loans.{name}.rate", NOTES.get(loan["kind"], "The drawings and the term are held.")
        label = model.case.words.address(address).label
        model.inputs[f"rate: {name}"] = Input(label, "a year", "fraction", loan["rate"], (-0.5, 1), address, note)
        if loan["kind"] != "cash_credit":
            Schedule(model, name, flows).add()
    for item in ("accrued", "interest", "repaid"):
        model.define(ITEMS[item], partial(_summed, [f"{item}: {name}" for name in loans]))
    model.rows["debt_drawn"].note = model.rows["loan_fees"].note = HELD
    scheduled = [name for name, loan in loans.items() if loan["kind"] != "cash_credit"]
    model.add(
        "debt_service",
        "Scheduled debt service",
        lambda y: added(y[f"interest: {name}"] + y[f"repaid: {name}"] for name in scheduled),
    )


def _summed(rows: list[str], y: Year) -> Term:
    return added(y[row] for row in rows)


def _accrues(loan: dict[str, Any]) -> bool:
    return bool(loan["construction_interest"] == "capitalised" or loan["kind"] == "index_linked")


def _flows(model: Model, name: str) -> dict[str, Array]:
    """Those of the run. One loan is what the others leave of the statements."""
    case, loans = model.case, model.case.terms["loans"]
    if not loans[name]["is_rest"]:
        return {item: case.driver(f"loan_{item}", name) for item in ITEMS}
    others = {item: sum(case.driver(f"loan_{item}", other) for other in loans) for item in ITEMS}
    return {item: case.without_noise(case.column(column) - others[item]) for item, column in ITEMS.items()}


class Schedule:
    """The rows of a loan with a term. Interest is on the opening balance."""

    def __init__(self, model: Model, name: str, flows: dict[str, Array]) -> None:
        self.model, self.name, self.flows = model, name, flows
        self.loan = loan = model.case.terms["loans"][name]
        self.grace = np.array(loan["grace"])  # the part of each year that pays interest only
        self.repaying = (1 - self.grace) * (np.array(loan["repaying"]) > 0)
        self.terms = loan["payments_per_year"]
        self.sums_terms = self.terms > 1 and model.case.terms["timing"] == "year_end"
        self.is_amortised = loan["kind"] in ("annuity", "sculpted")

    def of(self, item: str) -> str:
        return f"{item}: {self.name}"

    def add(self) -> None:
        model, of, label = self.model, self.of, self.model.case.words.name(self.name)
        what = "debt service" if self.is_amortised else "repayment"
        model.single(of("principal"), f"{label}: to repay", self._principal, model.case.words.nominal, "whole")
        model.add(of("shape"), f"{label}: shape of the {what}", self._shape(), "share", "fraction", note=HELD)
        model.add(of("growth"), f"{label}: interest since the last payment", self._growth, "", "fraction")
        if self.is_amortised:
            model.add(of("worth"), f"{label}: discount factor at its rate", self._worth, "", "ratio")
            model.add(of("payment"), f"{label}: debt service from the first repayment", self._payment)
        model.add(of("owed"), f"{label}: owed before the payment", self._owed, is_summed=False)
        model.define(of("accrued"), lambda y: self._while_building(y, "capitalised"))
        model.define(of("interest"), self._interest)
        model.define(of("repaid"), self._repaid)

    def _shape(self) -> Array:
        shape = self.flows["repaid"]
        if self.loan["kind"] == "annuity":
            shape = np.array(self.loan["repaying"])
        elif self.loan["kind"] == "sculpted":
            running = np.where(self.repaying > 0, self.repaying + self.grace, 1)
            shape = self.model.case.without_noise(shape + self.flows["interest"] * self.repaying / running)
        return np.asarray(shape / shape.sum())

    def _yearly(self, y: Year, compounds: bool) -> Term:
        rate = y[self.of("rate")]
        return (ONE + rate / self.terms) ** self.terms - 1 if compounds and self.terms > 1 else rate

    def _principal(self, y: Year) -> Term:
        return total(y.span(self.of("drawn"))) + total(y.span(self.of("accrued")))

    def _is_running(self, y: Year) -> bool:
        return bool(self.repaying[y.i] + self.grace[y.i])

    def _growth(self, y: Year) -> Term:
        compounds = not self.sums_terms or (self.is_amortised and bool(self.repaying[y.i]))
        return y.interest_at(self._yearly(y, compounds)) if self._is_running(y) else ZERO

    def _worth(self, y: Year) -> Term:
        before = y.before[self.of("worth")] if y.i else ONE
        return before / (ONE + y[self.of("growth")] * self.repaying[y.i])

    def _payment(self, y: Year) -> Term:
        if not self.repaying[y.i]:
            return ZERO
        present = sum_product(y.span(self.of("shape")), y.span(self.of("worth")))
        return y[self.of("principal")] * y[self.of("shape")] / present

    def _owed(self, y: Year) -> Term:
        return y[self.of("principal")] - y.before.so_far(self.of("repaid")) if self._is_running(y) else ZERO

    def _while_building(self, y: Year, treatment: str) -> Term:
        if self.loan["construction_interest"] != treatment or y.year >= min(self.loan["first_year"], 1):
            return ZERO
        lent = y.before.so_far(self.of("drawn")) + y.before.so_far(self.of("accrued"))
        return lent * self._yearly(y, not self.sums_terms)

    def _repaid(self, y: Year) -> Term:
        if not self.repaying[y.i]:
            return ZERO
        if self.is_amortised:
            return y[self.of("payment")] - y[self.of("owed")] * y[self.of("growth")] * self.repaying[y.i]
        return y[self.of("principal")] * y[self.of("shape")]

    def _interest(self, y: Year) -> Term:
        """Where a year's terms are summed, the balance falls within the year."""
        if not self._is_running(y):
            return self._while_building(y, "paid")
        owed, growth, repaid = (y[self.of(item)] for item in ("owed", "growth", "repaid"))
        if self.sums_terms and self.repaying[y.i] and self.loan["kind"] == "annuity":
            return choose(growth.equals(0), 0, y[self.of("payment")] * y[self.of("rate")] / growth - repaid)
        if self.sums_terms and self.loan["kind"] == "serial":
            return growth * (owed - repaid * (self.terms - 1) / (2 * self.terms))
        return owed * growth * (self.repaying[y.i] + self.grace[y.i])
