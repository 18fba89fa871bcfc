"""The figures that a case is judged by: investment, LCOE, NPV, IRR and the lowest cover."""

import math

import numpy as np

from screening.report.workbook.model import FIGURES, Formula, Model, Year
from screening.report.workbook.terms import (
    ONE,
    ZERO,
    Term,
    both,
    call,
    choose,
    count,
    greatest,
    least,
    sum_product,
    term,
    total,
)

NO_RATE = "none"
OTHER_GUESSES = (-0.02, 0.4)
NEAR = 1e-5  # the NPV must change its sign within this of a rate
FLOWS = {"irr": "project_cash_flow", "equity_irr": "equity_cash_flow"}


def lcoe(y: Year) -> Term:
    costs = sum_product(y.span("all_costs") + y.span("others_cost"), y.span("discount_factor"))
    return costs / sum_product(y.span("energy_mwh"), y.span("discount_factor"), y.span("price_index"))


def _highest(name: str) -> Formula:
    return lambda y: choose(count(y.span(f"{name}_found")) > 0, greatest(y.span(f"{name}_found")), NO_RATE)


FORMULAS: dict[str, tuple[str, Formula | None]] = {  # each with its style
    "discount_rate": ("fraction", None),
    "capex": ("whole", lambda y: total(y.span("devex")) + total(y.span("capex"))),
    "lcoe": ("fine", lcoe),
    "npv": ("whole", lambda y: sum_product(y.span("project_cash_flow"), y.span("discount_factor"))),
    "irr": ("fraction", _highest("irr")),
    "equity_npv": ("whole", lambda y: sum_product(y.span("equity_cash_flow"), y.span("equity_discount_factor"))),
    "equity_irr": ("fraction", _highest("equity_irr")),
    "min_dscr": ("fine", lambda y: least(y.span("dscr"))),
}
INVESTMENT = "investment"  # the name of that figure's row, since `capex` is a yearly one


def column_of(model: Model, name: str) -> str:
    """The column of `results` that a figure stands for. The yearly rows are what the developer pays."""
    if name != INVESTMENT:
        return name
    result = model.case.result
    return "capex" if result["developer_capex"] == result["capex"] else "developer_capex"


def add_figures(model: Model) -> None:
    case, model.section = model.case, FIGURES
    for name, (style, formula) in FORMULAS.items():
        name = INVESTMENT if name == "capex" else name
        value, words = case.result[column_of(model, name)], case.words.column(column_of(model, name))
        if value is not None or (name in FLOWS and case.has_income):
            unit = words.basis if style == "fraction" else words.measure.removeprefix("million ")
            model.single(name, words.label, value, unit, style, formula=formula)


def add_returns(model: Model) -> None:
    model.section = "Workings: returns"
    model.add("cumulative", "Project cash flow so far", lambda y: y.so_far("project_cash_flow"), is_summed=False)
    for name in FLOWS:
        _add_rate_of_return(model, name)


def _add_rate_of_return(model: Model, name: str) -> None:
    """IRR() finds the root near its guess. That is the IRR only if the NPV falls there; if not, others are tried."""
    case, flows, label = model.case, f"flows for {name}", model.rows[name].label
    times = case.column("paid_at") - case.years[0]["paid_at"]
    per_year = next((n for n in (1, 2) if np.all(times * n % 1 == 0)), None)
    slots = [int(time * per_year) for time in times] if per_year else list(range(len(times)))
    base = case.result[name]
    guesses = [0.05 if base is None else base, *OTHER_GUESSES]

    def flow(y: Year) -> Term:
        if y.i not in slots:
            return ZERO
        own = y.at(slots.index(y.i))
        return own[FLOWS[name]] / own.price_index if case.is_real else own[FLOWS[name]]

    def tried(y: Year) -> Term:
        if per_year:
            guess = (1 + guesses[y.i]) ** (1 / per_year) - 1
            root = call("IRR", lambda *_: math.nan, y.span(flows), round(guess, 4))
            root = root if per_year == 1 else (ONE + root) ** per_year - 1
        else:
            root = call("XIRR", lambda *_: math.nan, y.span(flows), y.span("on day"), round(guesses[y.i], 4))
        root = call("IFERROR", lambda *_: "" if base is None else base, root, "")
        return choose(count(y.span(f"{name}_found", 0, y.i)) > 0, "", root) if y.i else root

    def value_at(y: Year, rate: Term) -> Term:
        cash = y.span(FLOWS[name]) / y.span("price_index") if case.is_real else y.span(FLOWS[name])
        return sum_product(cash / (ONE + rate) ** y.span("paid_at"))

    def found(y: Year) -> Term:
        rate = y[f"{name}_tried"]
        falls = both(value_at(y, rate - NEAR) > 0, value_at(y, rate + NEAR) < 0)
        return call("IFERROR", lambda value, _: value, choose(falls, rate, ""), term(""))

    steps = {1: "yearly", 2: "half-yearly", None: "dated"}[per_year]
    money = case.words.real if case.is_real else case.words.nominal
    model.add(flows, f"{label}: {steps} flows", flow, money, length=slots[-1] + 1)
    if not per_year:
        model.add("on day", "Day of each flow, counted from any date", 1000 + np.round(365 * times), "")
    model.add(f"{name}_tried", f"{label}: roots, from up to three guesses", tried, "", "fraction", length=len(guesses))
    model.add(f"{name}_found", f"{label}: a root at which the NPV falls", found, "", "fraction", length=len(guesses))
