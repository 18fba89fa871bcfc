"""Between the project's cash and the owners': reserves, the lock-up, a cash credit, the cash account and the cover."""

from screening.report.workbook.costs import by_phase, gaps_of
from screening.report.workbook.model import Model, Year
from screening.report.workbook.terms import ZERO, Term, added, both, call, choose, least, positive, total


def add_cash(model: Model) -> None:
    case, terms, model.section = model.case, model.case.terms, "Workings: reserves and cash"
    lenders, gaps = terms["lenders"], gaps_of(model, "planned_reserves")
    if case.driver("planned_reserves").any() or gaps:
        label = "Guarantees and savings"
        planned = by_phase(model, "planned_reserves", None, label, "a guarantee's amount", gaps)
        model.add("planned_reserves", label, planned)
        for row in (row for row in model.rows.values() if row.section == model.section):
            row.is_summed = False
    credit = next((name for name, loan in terms["loans"].items() if loan["kind"] == "cash_credit"), None)
    holds_back = terms["loans"] and (lenders["reserve_months"] or lenders["lockup_dscr"] is not None)
    if holds_back or credit:
        model.add("spare_cash", "Cash before the lenders' reserve and a credit", lambda y: _spare(y, credit))
    if holds_back:
        _add_holdback(model)
    if credit:
        _add_credit(model, credit)
    if terms["cash"]:
        _add_account(model)
    model.define("interest_earned", _earned)
    model.define("to_reserves", lambda y: _step(y, "planned_reserves") + _step(y, "held_back"))
    model.define("dscr", _cover)


def _step(y: Year, name: str) -> Term:
    return y[name] - y.before[name]


def _spare(y: Year, credit: str | None) -> Term:
    from_loans = y.debt_drawn - y.loan_fees - y.debt_service - (y[f"interest: {credit}"] if credit else ZERO)
    before_tax = y.revenue - y.sales_tax - y.all_costs
    return before_tax + from_loans + y.interest_earned - y.tax - _step(y, "planned_reserves")


def _lenders_cash(y: Year) -> Term:
    return y.cfads if y.model.case.terms["lenders"]["cash"] == "after_tax" else y.ebitda


def _cover(y: Year) -> Term:
    if not 1 <= y.year <= y.model.case.terms["last_year"]:
        return Term('""', "")
    is_due = y.debt_service > call("ABS", abs, y.ebitda) * 1e-9
    return choose(is_due, _lenders_cash(y) / y.debt_service, "")


def _add_holdback(model: Model) -> None:
    """The owners fill the reserve at first, and spare cash does after that. A lock-up keeps all spare cash."""
    terms, lenders = model.case.terms, model.case.terms["lenders"]
    locks_up = lenders["lockup_dscr"] is not None and not terms["cash"]

    def target(y: Year) -> Term:
        return added(positive(y.at(j).debt_service) * share for i, j, share in terms["reserve_shares"] if i == y.i)

    def held(y: Year) -> Term:
        if y.year <= 0:
            return y.reserve_target
        available = positive(y.spare_cash + y.before.held_back + positive(y.before.cash))
        usual = least(available, y.reserve_target)
        if not locks_up:
            return usual
        is_short = _lenders_cash(y) < y.lockup_dscr * (1 - 1e-9) * y.debt_service
        is_owing = total(y.span("debt_service", y.i + 1)) > total(y.span("debt_service")) * 1e-9
        return choose(both(is_short, is_owing), available, usual)

    if lenders["reserve_interest"]:
        model.single("reserve_interest", "Interest on the reserve", lenders["reserve_interest"])
    if locks_up:
        model.single("lockup_dscr", "Cover below which cash is locked up", lenders["lockup_dscr"], style="fine")
    label = f"Debt service of the next {lenders['reserve_months']:g} months"
    model.add("reserve_target", label, target, is_summed=False)
    model.add("held_back", "Reserve and locked-up cash", held, is_summed=False)


def _add_credit(model: Model, name: str) -> None:
    """All spare cash repays it each year, and the last year repays the rest."""

    def owed(y: Year) -> Term:
        return y.so_far(f"drawn: {name}") - y.before.so_far(f"repaid: {name}")

    def interest(y: Year) -> Term:
        return (y.before.so_far(f"drawn: {name}") - y.before.so_far(f"repaid: {name}")) * y.interest_at(
            y[f"rate: {name}"]
        )

    def repaid(y: Year) -> Term:
        if y.year <= 0:
            return ZERO
        if y.year >= model.case.terms["last_year"]:
            return owed(y)
        return least(positive(y.spare_cash - _step(y, "held_back") + y.before.cash), owed(y))

    model.define(f"interest: {name}", interest)
    model.define(f"repaid: {name}", repaid)


def _add_account(model: Model) -> None:
    """It keeps all cash from the first operating year, and pays it out in the last year of all."""
    account, last = model.case.terms["cash"], model.case.years[-1]["year"]
    overdraft = account["interest"] if account["overdraft"] is None else account["overdraft"]
    model.single("cash_interest", "Interest on the cash account", account["interest"])
    model.single("overdraft_interest", "Interest on an overdraft", overdraft)
    model.define("cash", lambda y: y.before.cash + y.liquidity if 0 < y.year < last else ZERO)


def _earned(y: Year) -> Term:
    if y.year <= 0:
        return ZERO
    earned = ZERO
    if "reserve_interest" in y.model.rows:
        earned = y.before.held_back * y.interest_at(y.reserve_interest)
    if y.model.case.terms["cash"]:
        earned += y.before.cash * y.interest_at(choose(y.before.cash < 0, y.overdraft_interest, y.cash_interest))
    return earned
