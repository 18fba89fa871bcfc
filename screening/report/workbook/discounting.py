"""The discount rates as inputs, or from the parts of a WACC, and the factors that follow them."""

from screening.report.workbook.model import Formula, Input, Model, Year
from screening.report.workbook.terms import ONE, Term, term

RATES = (-0.5, 1.0)
WACC = {  # the style and the bounds of each part that is an input
    "risk_free": ("fraction", RATES),
    "market_premium": ("fraction", RATES),
    "beta": ("fine", (0, 10)),
    "debt_share": ("fraction", (0, 0.999)),
    "debt_rate": ("fraction", RATES),
    "supplement": ("fraction", RATES),
}
LISTED = "Values: the study lists the rate by year, so it is no input."


def _add_rate(model: Model, key: str, value: float) -> None:
    words = model.case.words.address(f"finance.{key}")
    unit = ", ".join(filter(None, ("a year", words.basis)))
    model.inputs[f"input: {key}"] = Input(words.label, unit, "fraction", value, RATES, f"finance.{key}", is_rate=True)


def _factor(model: Model, rate: str, is_real: bool) -> Formula:
    """A real rate is also divided by the growth of prices."""
    terms = model.case.terms
    if is_real:
        model.add("deflator", "Prices in the valuation year over those of the year", terms["deflator"], "", "ratio")
    return lambda y: (ONE + y[rate]) ** (y.valued_at - y.paid_at) * (y.deflator if is_real else ONE)


def add_discounting(model: Model) -> None:
    case, terms, model.section = model.case, model.case.terms, "Workings: discounting"
    model.single("valued_at", "Date of the present values", terms["valued_at"], "years after year 0", "fine")
    if terms["wacc"]:
        _add_wacc(model)
    elif isinstance(terms["discount_rate"], list):
        model.rows["discount_factor"].note = LISTED
    else:
        _add_rate(model, "discount_rate", terms["discount_rate"])
        model.define("discount_rate", lambda y: y["input: discount_rate"])
        model.define("discount_factor", _factor(model, "discount_rate", case.is_real))
    if not case.has_income:
        return
    if isinstance(rate := terms["equity_discount_rate"], list):
        model.rows["equity_discount_factor"].note = LISTED
    elif rate is not None:
        _add_rate(model, "equity_discount_rate", rate)
        model.define("equity_discount_factor", _factor(model, "input: equity_discount_rate", case.is_real))
    elif terms["wacc"] and terms["loans"]:
        model.single("owners_rate", "The owners' rate", lambda y: y.cost_of_equity + y.supplement, "nominal")
        model.define("equity_discount_factor", _factor(model, "owners_rate", is_real=False))
    else:
        model.define("equity_discount_factor", lambda y: y.discount_factor)


def _add_wacc(model: Model) -> None:
    terms, wacc = model.case.terms, model.case.terms["wacc"]
    for key, (style, bounds) in WACC.items():
        address = f"finance.wacc.{key}"
        label = model.case.words.address(address).label
        model.inputs[key] = Input(label, "", style, wacc[key], bounds, address, "A part of the WACC.", is_rate=True)

    def leverage(share: Term, tax: Term) -> Term:
        return ONE + (ONE - tax) * share / (ONE - share)

    def cost_of_equity(y: Year) -> Term:
        beta = y.beta
        if wacc["peer_debt_share"]:
            peer_tax = y.tax_rate if wacc["peer_tax_rate"] is None else term(wacc["peer_tax_rate"])
            beta /= leverage(term(wacc["peer_debt_share"]), peer_tax)
        if wacc["relever"]:
            beta *= leverage(y.debt_share, y.tax_rate)
        return y.risk_free + beta * y.market_premium

    def weighted(y: Year) -> Term:
        debt = y.debt_share * y.debt_rate * (ONE - y.tax_rate)
        return (ONE - y.debt_share) * y.cost_of_equity + debt + y.supplement

    model.single("cost_of_equity", "Cost of equity", cost_of_equity, "nominal")
    model.single("wacc", "WACC after tax", weighted, "nominal")
    model.define(
        "discount_rate", lambda y: (ONE + y.wacc) / (1 + terms["inflation"]) - 1 if model.case.is_real else y.wacc
    )
    model.define("discount_factor", _factor(model, "wacc", is_real=False))


def add_inferred_discounting(model: Model) -> None:
    """Without the case's settings: the run's factors, moved from its rate to that of the input."""
    case, rate, model.section = model.case, model.case.result["discount_rate"], "Workings: discounting"
    factors = case.column("discount_factor")
    valued = next((year["paid_at"] for year in case.years if abs(year["discount_factor"] - 1) < 1e-12), None)
    if rate is None or valued is None:
        return

    def moved(y: Year) -> Term:
        return y.run_factor * ((ONE + y.discount_rate) / (1 + rate)) ** (term(valued) - y.paid_at)

    _add_rate(model, "discount_rate", rate)
    model.add("run_factor", "Discount factor of the run", factors, "", "ratio")
    model.define("discount_rate", lambda y: y["input: discount_rate"])
    model.define("discount_factor", moved)
    if (case.column("equity_discount_factor") == factors).all():
        model.define("equity_discount_factor", lambda y: y.discount_factor)
