"""The yearly statements: the rows of `cash_flows`, and the sums among them."""

from screening.report.workbook.model import MONEY, Formula, Model, Year
from screening.report.workbook.terms import Term, call
from screening.store import schema

STATEMENTS = {
    "Timeline": ("paid_at", "price_index", "discount_factor", "equity_discount_factor", "energy_mwh"),
    "Project cash flow": (
        *("revenue", "sales_tax", "opex", "ebitda", "devex", "capex", "replacement", "abex", "salvage", "all_costs"),
        *("others_cost", "tax_depreciation", "project_tax", "project_cash_flow"),
    ),
    "Owner's cash flow": (
        *("debt_drawn", "loan_fees", "interest", "principal", "interest_earned", "to_reserves", "tax", "liquidity"),
        *("cash", "equity_cash_flow", "cfads", "dscr"),
    ),
    "Profit and loss": ("prepaid_expense", "book_depreciation", "interest_accrued", "profit"),
    "Balance sheet": ("fixed_assets", "reserves", "debt", "equity", "assets_less_liabilities"),
}
NOT_SUMMED = {*STATEMENTS["Timeline"], *STATEMENTS["Balance sheet"], "cash", "dscr"} - {"energy_mwh"}
OWN_LABELS = {"all_costs": "All costs, less salvage", "assets_less_liabilities": "Assets less liabilities, which is 0"}
UNITS = {"ratio": ("", "ratio"), "years": ("years", "fine"), "MWh": ("MWh", "whole")}  # with their styles


def liquidity(y: Year) -> Term:
    from_loans = y.debt_drawn - y.loan_fees - y.interest - y.principal
    return y.revenue - y.sales_tax - y.all_costs + from_loans + y.interest_earned - y.to_reserves - y.tax


def profit(y: Year) -> Term:
    before_interest = y.ebitda - y.prepaid_expense - y.book_depreciation - y.abex + y.salvage
    return before_interest - y.loan_fees - y.interest - y.interest_accrued + y.interest_earned - y.tax


def fixed_assets(y: Year) -> Term:
    invested = y.so_far("devex") + y.so_far("capex") + y.so_far("replacement")
    return invested - y.so_far("book_depreciation") - y.so_far("prepaid_expense")


SUMS: dict[str, Formula] = {
    "ebitda": lambda y: y.revenue - y.sales_tax - y.opex,
    "all_costs": lambda y: y.devex + y.capex + y.replacement + y.opex + y.abex - y.salvage,
    "project_cash_flow": lambda y: y.revenue - y.sales_tax - y.all_costs - y.project_tax,
    "liquidity": liquidity,
    "equity_cash_flow": lambda y: y.liquidity - y.cash + y.before.cash,
    "cfads": lambda y: y.ebitda - y.replacement - y.tax,
    "profit": profit,
    "fixed_assets": fixed_assets,
    "reserves": lambda y: y.so_far("to_reserves"),
    "debt": lambda y: y.so_far("debt_drawn") + y.so_far("interest_accrued") - y.so_far("principal"),
    "equity": lambda y: y.so_far("profit") - y.so_far("equity_cash_flow"),
    "assets_less_liabilities": lambda y: call(
        "ROUND", lambda value, _: round(value, 0), y.fixed_assets + y.cash + y.reserves - y.debt - y.equity, 0
    ),
}


def add_statements(model: Model) -> None:
    case, columns = model.case, schema.columns("cash_flows")
    for model.section, names in STATEMENTS.items():
        for name in names:
            if name in OWN_LABELS:
                if name == "all_costs" or case.has_income:
                    model.add(name, OWN_LABELS[name], SUMS[name], is_summed=name not in NOT_SUMMED)
            elif any(year[name] is not None for year in case.years):
                unit, style = UNITS.get(columns[name].unit, (MONEY, "whole"))
                label = case.words.column(name, "cash_flows").label
                options = {"formula": SUMS.get(name), "is_summed": name not in NOT_SUMMED}
                model.add(name, label, case.column(name), unit, "fine" if name == "dscr" else style, **options)
