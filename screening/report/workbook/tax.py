"""Depreciation, and income tax with and without the debt."""

from typing import Any

from screening.report.workbook.costs import gaps_of, share_of
from screening.report.workbook.model import Formula, Input, Model, Year
from screening.report.workbook.terms import Term, greatest, least, positive, total

SECTION = "Workings: depreciation and tax"
WRITE_OFFS = {
    "tax_depreciation": "Written off for tax",
    "book_depreciation": "Written off in the books",
    "prepaid_expense": "Prepaid O&M used up",
}


def add_tax_inputs(model: Model) -> None:
    terms = model.case.terms
    losses = "A loss is refunded in its year." if terms["credits_losses"] else "Losses are carried forward."
    notes = {"tax_rate": f"{losses} {_method(terms['depreciation'])}", "interest_tax_rate": ""}
    for key, note in notes.items():
        if terms[key] is not None and (model.case.has_income or (terms["wacc"] and key == "tax_rate")):
            label = model.case.words.address(f"finance.{key}").label
            model.inputs[key] = Input(label, "", "fraction", terms[key], (0, 1), f"finance.{key}", note)


def _method(depreciation: dict[str, Any]) -> str:
    years = f"{depreciation['years']} years" if depreciation["years"] else "the operating life"
    methods = {
        "straight_line": f"a straight line over {years}",
        "declining": f"{100 * (depreciation['rate'] or 0):g} % of the balance a year",
        "immediate": "immediate",
        "listed": "by listed shares",
        "none": "not allowed",
    }
    return f"Depreciation is {methods[depreciation['method']]}, unless a line has its own."


def add_tax(model: Model) -> None:
    model.section = SECTION
    model.add(
        "taxable",
        "Taxable result before depreciation and interest",
        lambda y: y.ebitda - y.tax_free - y.abex + y.salvage - y.prepaid_expense,
    )
    for name in WRITE_OFFS:
        _add_write_off(model, name)

    def operating(y: Year) -> Term:
        return y.tax_rate * (y.taxable - y.tax_depreciation)

    def with_debt(y: Year) -> Term:
        charges = y.interest + y.interest_accrued + y.loan_fees - y.interest_earned
        return operating(y) - y["interest_tax_rate" if "interest_tax_rate" in model.inputs else "tax_rate"] * charges

    _add_ledger(model, "project_tax", "without debt", operating)
    _add_ledger(model, "tax", "with debt", with_debt)


def _add_write_off(model: Model, name: str) -> None:
    case, label = model.case, WRITE_OFFS[name]
    is_limited = name == "tax_depreciation" and ("max_depreciation" in case.terms or "usable_tax" in case.terms)
    whole, of_devex = case.driver("depreciation_due") if is_limited else case.column(name), case.driver(f"devex_{name}")
    devex = share_of(model, "devex", f"devex_{name}", f"{label}: devex", of_devex)
    capex = share_of(model, "capex", f"capex_{name}", f"{label}: capex", case.without_noise(whole - of_devex))
    gaps = gaps_of(model, "devex") | gaps_of(model, "capex") | gaps_of(model, name)
    if not is_limited:
        model.define(name, lambda y: devex(y) + capex(y), gaps)
        return
    limits = {"max_depreciation": "Most depreciation in a year", "usable_tax": "The owner's tax on other income"}
    for key in (key for key in limits if key in case.terms):
        model.single(key, limits[key], case.driver(key)[0], case.words.nominal, "whole")

    def due(y: Year) -> Term:
        return y.before.depreciation_due - y.before.tax_depreciation + devex(y) + capex(y)

    def taken(y: Year) -> Term:
        most = [y.max_depreciation] if "max_depreciation" in case.terms else []
        if "usable_tax" in case.terms:
            most.append(y.taxable + y.usable_tax / greatest(y.tax_rate, 1e-12))
        if y.year >= case.terms["last_year"]:
            return y.depreciation_due
        return least(y.depreciation_due, *map(positive, most))

    model.add("depreciation_due", "Depreciation that is due, with what has waited", due, is_summed=False)
    model.define(name, taken, gaps)


def _add_ledger(model: Model, name: str, which: str, own_year: Formula) -> None:
    """Tax paid is what is due less the relief for earlier losses. Decommissioning may get earlier tax back."""
    terms, due, relief, refundable = model.case.terms, f"{name}_due", f"{name}_relief", f"{name}_refundable"
    if terms["credits_losses"]:
        model.define(name, own_year)
        return
    back, closing = terms["carry_back_years"], terms["closing_year"]

    def paid(y: Year) -> Term:
        return greatest(y[due], y[refundable] * -1) if back and y.year >= closing else positive(y[due])

    def left(y: Year) -> Term:
        if y.year > closing:
            return y.before[refundable] + least(y.before[name], 0)
        return total(y.span(name, max(y.i - back, 0), y.i if y.year == closing else 0))

    model.add(due, f"Tax due {which}, less relief", lambda y: own_year(y) - y.before[relief], is_summed=False)
    if back:
        model.add(refundable, f"Earlier tax {which} that a loss can get back", left, is_summed=False)
    model.add(relief, f"Relief carried forward {which}", lambda y: y[name] - y[due], is_summed=False)
    model.define(name, paid)
