"""The sentences that the report opens on."""

import pytest

from screening import screen
from screening.report.findings import findings
from screening.store.database import Database
from tests.helpers import WINDY, simple

# The winds are 1 % and 20 % below that of A. B costs the least where depth costs much.
PLOTS = [
    WINDY,
    WINDY | {"plot": "B", "weibull_a": 10.89, "depth_m": 29.5},
    WINDY | {"plot": "C", "weibull_a": 8.8},
]


def found(**changes):
    run = screen(simple(**changes))
    with Database(run.database) as database:
        return run, [dict(each) for each in findings(database, run["scenarios"]["scenario"].to_list())]


@pytest.fixture(scope="module")
def three():
    scenarios = {
        "base": {},
        "deep": {"costs.plant.amount": "1e6 * units * depth_m"},
        "cheap": {"revenue.power.price": 9},
    }
    return found(plots={"rows": PLOTS}, currency="EUR", uncertainties={"power_curve": 0.03}, scenarios=scenarios)


@pytest.mark.slow
def test_what_leads_and_by_how_much(three):
    run, [base, deep, _] = three
    a, b, _ = run.results.filter(scenario="base").sort("plot")["lcoe"]
    assert base["What leads"].startswith("A with iea-15mw is the best of 3 plots")
    assert f"an LCOE of {a:.1f} EUR/MWh (real year 0)" in base["What leads"]
    assert f"The next, B, is {100 * (b / a - 1):.1f} % dearer." in base["What leads"]
    assert deep["What leads"].startswith("B with") and "The lead passes to B in deep." in base["How sure"]


def test_plots_within_the_uncertainty_are_a_short_list(three):
    _, [base, *_] = three
    assert "uncertain by 3.0 %" in base["How sure"] and "1 other plot is no further behind" in base["How sure"]
    assert base["What next"].startswith("Treat A and B as a short list") and '"power curve": 3.0 %' in base["What next"]


def test_whether_it_pays(three):
    run, [base, _, cheap] = three
    cases = run.results.filter(scenario="base").sort("plot")
    assert f"its NPV is {cases['npv'][0] / 1e6:,.1f} million EUR" in base["Does it pay"]
    assert f"a price of {cases['strike_price'][0]:.1f} EUR/MWh" in base["Does it pay"]
    assert f"{(cases['npv'] > 0).sum()} of 3 plots have a positive NPV" in base["Does it pay"]
    assert "No plot has a positive NPV" in cheap["Does it pay"] and "Warnings" not in base


def test_the_leaders_warnings_and_a_missing_p90_are_told():
    _, [only] = found(costs={"plant": {"amount": "2e3 * capacity_mw"}})
    assert only["Warnings"].startswith("For A: ") and "check the units" in only["Warnings"]
    assert "no P90" in only["How sure"]


@pytest.mark.slow
def test_without_costs_or_any_case():
    _, [bare] = found(costs=None, revenue=None, finance=None)
    assert "a capacity factor of" in bare["What leads"] and "Does it pay" not in bare
    _, [none] = found(constraints={"max_depth_m": 5})
    assert none["Result"].startswith("No plot can be built") and "too deep" in none["Result"]


@pytest.mark.slow
def test_a_leader_that_loses_money_is_not_the_only_advice():
    _, [only] = found(
        plots={"rows": PLOTS}, regions={"poor": {"where": "plot = 'A'", "set": {"revenue.power.price": 20}}}
    )
    assert only["What leads"].startswith("A with") and "the cheapest plot that pays is B." in only["What next"]
