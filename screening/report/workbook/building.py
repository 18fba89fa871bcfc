"""Puts a case's model together."""

from screening.report.workbook import cash, costs, discounting, figures, loans, revenue, tax
from screening.report.workbook.case import Case
from screening.report.workbook.model import Model
from screening.report.workbook.statements import add_statements


def build_model(case: Case) -> Model:
    """Its rows are declared and laid out. They can be worked out once its inputs have their cells."""
    model = Model(case)
    figures.add_figures(model)
    add_statements(model)
    if not case.terms:
        discounting.add_inferred_discounting(model)
    else:
        if case.has_income:
            revenue.add_price_inputs(model)
        costs.add_cost_inputs(model)
        costs.add_costs(model)
        tax.add_tax_inputs(model)
        discounting.add_discounting(model)
    if case.terms and case.has_income:
        revenue.add_revenue(model)
        tax.add_tax(model)
        loans.add_loans(model)
        cash.add_cash(model)
    if case.has_income:
        figures.add_returns(model)
    model.lay_out()
    return model
