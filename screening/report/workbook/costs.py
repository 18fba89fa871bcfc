"""The yield and the costs, as inputs and the rows that follow them."""

from collections.abc import Callable

import numpy as np

from screening.common import Array
from screening.report.workbook.model import Formula, Input, Model, Year
from screening.report.workbook.terms import ZERO, Term, added

FACTORS = (0.0, 10.0)  # of the run's value: the range over which the engine has tried its cost lines
LEAST_YIELD = 0.1
# The name of each input, by the phase or fact that the engine knows it as. Those are the names of rows here.
INPUTS = {"yield": "net_yield", "devex": "total_devex", "capex": "total_capex", "opex": "first_opex"}
PHASES = {"devex": "Development (devex)", "capex": "Construction (capex)"}


def gaps_of(model: Model, row: str, line: str | None = None) -> dict[str, str]:
    return {INPUTS.get(name, name): cause for name, cause in model.case.gaps(row, line).items()}


def _add_input(model: Model, name: str, label: str, value: float, address: str, note: str) -> None:
    """A sum that is 0 has nothing to scale."""
    if not value:
        return
    is_yield, key = name == "yield", INPUTS[name]
    low, high = sorted(value * factor for factor in (LEAST_YIELD if is_yield else FACTORS[0], FACTORS[1]))
    unit = "MWh" if is_yield else model.case.words.nominal
    model.inputs[key] = Input(label, unit, "whole", value, (low, high), address, note)
    model.single(f"{key}_factor", f"{label}, over that of the run", lambda y: y[key] / y.as_run(key), style="ratio")


def add_cost_inputs(model: Model) -> None:
    case, model.section = model.case, "Workings: yield and costs"
    note = "Later years move in proportion. Costs by the MWh follow."
    _add_input(model, "yield", "Net yield in the first year", case.result["net_mwh"], "yield_factor", note)
    for phase, label in PHASES.items():
        note = "What the developer pays. All its lines and years move in proportion, and depreciation follows."
        if phase == "capex" and (later := case.terms["on_investment"]):
            note += f" Later costs that the study prices from it stay: {', '.join(map(case.words.name, later))}."
        _add_input(model, phase, label, float(case.column(phase).sum()), f"finance.cost_scale.{phase}", note)
    own = [line for line in case.cost_lines if line["phase"] == "opex" and line["payment"] != "others"]
    label, opex = "Opex in the first year", sum(line["amount"] or 0 for line in own)
    if not opex:
        label, opex = "Opex over the life", float(case.column("opex").sum())
    note = "At the run's yield and prices. All its lines and years move in proportion, fees too."
    _add_input(model, "opex", label, opex, "finance.cost_scale.opex", note)


def share_of(model: Model, phase: str, name: str, label: str, values: Array) -> Formula:
    """Adds some yearly values as shares of an input, and gives the formula that leads back to them."""
    key = INPUTS[phase]
    if not values.any():
        return lambda y: ZERO
    if key not in model.inputs:
        model.add(name, label, values)
        return lambda y: y[name]
    unit = "share of the first year's" if phase == "yield" else f"share of {phase}"
    model.add(name, label, values / model.inputs[key].value, unit, "fraction")
    return lambda y: y[key] * y[name]


def add_costs(model: Model) -> None:
    case = model.case
    model.define("energy_mwh", share_of(model, "yield", "yield_profile", "Yield", case.column("energy_mwh")))
    for phase in PHASES:
        spent = share_of(model, phase, f"{phase}_profile", f"{case.words.name(phase)} paid", case.column(phase))
        model.define(phase, spent, gaps_of(model, phase))
    gaps = gaps_of(model, "capex")
    for line in case.cost_lines:
        if line["phase"] == "devex" and line["life_left_years"] is not None:
            gaps |= {INPUTS[phase]: f"costs.{line['line']}.life_years" for phase in PHASES}
    again = share_of(model, "capex", "replacement_profile", "Replacements", case.column("replacement"))
    model.define("replacement", again, gaps)
    for phase in ("abex", "salvage"):
        model.rows[phase].gaps = gaps_of(model, phase)
    _add_opex(model)


def _moving_lines(model: Model) -> tuple[dict[str, list[Formula]], dict[str, Array], dict[str, dict[str, str]]]:
    """By who pays: the opex that follows the yield or the revenue, its sum in the run, and what has no formula."""
    case, payments = model.case, ("developer", "others", "transfer")
    parts: dict[str, list[Formula]] = {payment: [] for payment in payments}
    sums = {payment: np.zeros(len(case.years)) for payment in payments}
    gaps: dict[str, dict[str, str]] = {payment: {} for payment in payments}

    def times(name: str, other: Callable[[Year], Term]) -> Formula:
        return lambda y: y[name] * other(y)

    for driver, cause in (("yield_opex", INPUTS["yield"]), ("revenue_share", "revenue")):
        for line in case.lines_with(driver):
            values, payment, name = case.driver(driver, line), case.payment(line), f"{driver}: {line}"
            if np.isnan(values).any():
                gaps[payment][cause] = f"costs.{line}"
            elif driver == "yield_opex":
                model.add(name, f"{case.words.name(line)}: by the MWh, at the run's yield", values)
                parts[payment].append(times(name, lambda y: y.factor(INPUTS["yield"])))
                sums[payment] += values
            else:
                model.add(name, case.words.name(line), values, "share of revenue", "fraction")
                parts[payment].append(times(name, lambda y: y.revenue))
                sums[payment] += values * np.nan_to_num(case.column("revenue"))
    return parts, sums, gaps


def _add_opex(model: Model) -> None:
    """The developer's opex, and what the LCOE counts beyond the developer's costs."""
    case, (parts, sums, gaps) = model.case, _moving_lines(model)

    def moving(y: Year, payment: str) -> Term:
        return added(part(y) for part in parts[payment])

    def opex(y: Year) -> Term:
        return (y.fixed_opex + moving(y, "developer") + moving(y, "transfer")) * y.factor(INPUTS["opex"])

    def others_cost(y: Year) -> Term:
        running = (y.others_opex + moving(y, "others") - moving(y, "transfer")) * y.factor(INPUTS["opex"])
        return added(y[f"others_{phase}"] * y.factor(INPUTS[phase]) for phase in PHASES) + running + y.others_abex

    fixed = case.without_noise(case.column("opex") - sums["developer"] - sums["transfer"])
    unfollowed = gaps_of(model, "opex") | gaps["developer"] | gaps["transfer"]
    model.add("fixed_opex", "All other opex, as in the run", fixed, gaps=unfollowed)
    model.define("opex", opex)
    others = {phase: case.driver(f"others_{phase}") for phase in (*PHASES, "opex")}
    others["abex"] = case.column("others_cost") - sum(others.values()) - sums["others"] + sums["transfer"]
    for phase, values in others.items():
        if (values := case.without_noise(values)).any():
            model.add(f"others_{phase}", f"Others' {phase} less transfers, as in the run", values)
    model.define("others_cost", others_cost, gaps_of(model, "others_cost") | gaps["others"] | gaps["transfer"])


def by_phase(model: Model, driver: str, line: str | None, label: str, cause: str, gaps: dict[str, str]) -> Formula:
    """Adds a sum whose parts follow the phases, such as a grant of a share of capex, and gives its formula."""
    case, name = model.case, f"{driver}: {line}" if line else driver
    rest, gaps, phases = case.driver(driver, line), dict(gaps), list[str]()
    for phase in (*PHASES, "opex"):
        part = case.driver(f"{driver}_on_{phase}", line)
        if np.isnan(part).any():
            gaps[INPUTS[phase]] = cause
        elif case.without_noise(part).any():
            model.add(f"{phase}_in_{name}", f"{label}: the part that follows {phase}, as in the run", part)
            rest, phases = rest - part, [*phases, phase]
    if (rest := case.without_noise(rest)).any() or gaps:
        model.add(f"fixed_{name}", f"{label}: the part that is fixed", rest, gaps=gaps)
    return lambda y: y[f"fixed_{name}"] + added(y[f"{phase}_in_{name}"] * y.factor(INPUTS[phase]) for phase in phases)
