"""Each finance setting on a case that is small enough to work out on paper."""

import numpy as np
import pytest
import pyxirr
from pytest import approx

from screening import screen
from screening.finance.irr import irr
from screening.study.addresses import merge
from tests.helpers import WINDY, appraise, one, refused, simple, yearly

BASE = {
    "costs": {"plant": {"phase": "capex", "amount": 1000}},
    "revenue": {"power": {"price": 40}},
    "finance": {"years": 4, "discount_rate": 0.1},
}


def project(**changes):
    """10 MWh a year from 1 MW and 2 units: an outlay of 1000, then 400 a year."""
    return appraise(merge(BASE, changes), net_mwh=10, units=2)


def column(name, **changes):
    return list(yearly(project(**changes), name).values())


def loan(**settings):
    return {"loans": {"bank": {"share": 0.5, "rate": 0.1, "years": 2} | settings}}


def test_key_ratios():
    found = project(finance=loan(kind="serial"))
    annuity = (1 - 1.1**-4) / 0.1
    assert one(found.npv) == approx(400 * annuity - 1000)
    assert one(found.lcoe) == approx(1000 / (10 * annuity))
    assert one(found.equivalent_annual_charge) == approx(400 - 1000 / annuity)
    assert one(found.payback_years) == approx(2.5)
    assert one(found.discounted_payback_years) == approx(3 + (1000 - 400 * (1 - 1.1**-3) / 0.1) / (400 / 1.1**4))
    assert (one(found.cover.min_dscr), one(found.cover.avg_dscr)) == approx((400 / 300, (400 / 300 + 400 / 275) / 2))
    assert one(found.cover.llcr) == approx((400 / 1.1 + 400 / 1.21) / 500)
    assert one(found.cover.redemption_year) == approx(1 + 150 / 375)  # after one year, 100 is saved and 250 owed
    assert one(found.return_on_investment) == approx((1600 - 1000 - 75) / 1000)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ({"amount": 3, "per": "unit"}, [6, 6, 6, 6]),
        ({"amount": 2, "per": "mwh", "from_year": 2, "until_year": 3}, [0, 20, 20, 0]),
        ({"amount": [1, 2, 3, 4], "scale": 2}, [2, 4, 6, 8]),
        ({"amount": ["net_mwh", 0, "year", 1]}, [10, 0, 3, 1]),
        ({"amount": {2: 7}}, [0, 7, 0, 0]),
        ({"amount": 100, "escalation": 0.1}, [110, 121, 133.1, 146.41]),
        ({"amount": 100, "real_escalation": 0.1}, [100, 110, 121, 133.1]),
        ({"amount": "0.01 * capex + 0.1 * revenue"}, [50, 50, 50, 50]),
        ({"amount": 100, "bulk_discount": "if(units > 1, 0.1, 0)"}, [90] * 4),
        ({"amount": 100, "learning": {"rate": 0.1, "growth": 4}}, [81] * 4),
    ],
)
def test_forms_of_a_cost(line, expected):
    assert column("opex", costs={"x": {"phase": "opex"} | line})[1:] == approx(expected)


def test_a_share_of_revenue_is_not_indexed_twice():
    found = project(costs={"lease": {"phase": "opex", "amount": "0.1 * revenue"}}, finance={"inflation": 0.05})
    assert list(yearly(found, "opex").values()) == approx([0.1 * v for v in yearly(found, "revenue").values()])


def test_phases_are_spread_over_their_years():
    lines = {phase: {"phase": phase, "amount": 100} for phase in ("devex", "abex", "salvage")}
    years = {"development_years": 2, "construction_years": 2, "decommissioning_years": 2}
    found = project(costs=lines, finance=years | {"spending": {"capex": [0.3, 0.7], "salvage": {4: 1}}})
    flows = yearly(found, "project_cash_flow")
    assert flows == approx({-3: -50, -2: -50, -1: -300, 0: -700, 1: 400, 2: 400, 3: 400, 4: 500, 5: -50, 6: -50})


def test_price_valuation_and_output_years():
    plain = project(finance={"inflation": 0.02})
    moved = project(finance={"inflation": 0.02, "year_zero": 2030, "valuation_year": 2028, "output_price_year": 2025})
    assert one(moved.npv) == approx(one(plain.npv) / 1.1**2)
    assert one(moved.lcoe) == approx(one(plain.lcoe) / 1.02**5)
    assert one(project(finance={"inflation": 0.02, "price_year": -3}).capex) == approx(1000 * 1.02**3)
    assert column("revenue", finance={"inflation": 0.02, "nominal_amounts": True})[1:] == [400] * 4


def test_rates_by_year_and_mid_year_timing():
    rates = {"discount_rate": [0.1, 0.2, 0.2, 0.0], "inflation": [0.0, 0.1, 0.0, 0.0]}
    assert one(project(finance=rates).npv) == approx(-1000 + 400 / 1.1 + 440 / 1.32 + 2 * 440 / 1.584)
    assert one(project(finance={"timing": "mid_year"}).npv) == approx(-1000 + 400 * (1 - 1.1**-4) / 0.1 * 1.1**0.5)


def test_replacement_follows_the_age_of_an_existing_plant():
    part = {"plant": {"life_years": 2, "replacement_share": 0.5}}
    assert column("replacement", costs=part) == [0, 0, 500, 0, 0]  # and none in the last year
    assert column("replacement", costs=part, finance={"age_years": 1}) == [0, 500, 0, 500, 0]
    assert column("tax_depreciation", costs=part) == approx([0, 250, 250, 500, 500])


def test_insurance_on_marked_lines_and_a_balancing_line():
    lines = {
        "plant": {"tags": "insured"},
        "road": {"phase": "capex", "amount": 70},
        "cover": {"phase": "capex", "amount": "0.02 * insured"},
        "rest": {"phase": "capex", "amount": 15, "round_to": 100},
    }
    assert one(project(costs=lines).capex) == 1200  # from 1105


def test_prepaid_costs_and_savings_for_an_overhaul():
    lines = {
        "service": {"phase": "capex", "amount": 60, "prepaid_years": 3},
        "gearbox": {"phase": "opex", "amount": 90, "year": 4, "save_from_year": 2},
    }
    assert column("prepaid_expense", costs=lines) == approx([0, 20, 20, 20, 0])
    assert column("equity_cash_flow", costs=lines) == approx([-1060, 400, 370, 370, 370])


@pytest.mark.parametrize(
    ("stream", "per_mwh"),
    [
        ({"price": 10, "share": 0.5, "until_year": 2}, [25, 45, 60, 80]),
        ({"price": 10, "full_load_hours": 25}, [30, 50, 65, 80]),
        ({"price": 15, "ceiling": 65, "reference": "power"}, [35, 55, 65, 80]),
        ({"price": 50, "contract": "two_sided", "reference": "power"}, [50, 50, 50, 50]),
        ({"price": 50, "contract": "one_sided", "reference": "power"}, [50, 50, 60, 80]),
        ({"price": 90, "replaces": "power", "until_year": 2}, [90, 90, 60, 80]),
        ({"price": 20, "per_mwh": 0.5}, [30, 50, 70, 90]),
        ({"amount": {2: 100}}, [20, 50, 60, 80]),
    ],
)
def test_support_schemes(stream, per_mwh):
    revenue = column("revenue", revenue={"power": {"price": [20, 40, 60, 80]}, "support": stream})
    assert revenue[1:] == approx([10 * price for price in per_mwh])


def test_tax_free_income_and_sales_tax():
    streams = {"own_use": {"price": 10, "tax_free": True}, "grant": {"amount": 50}}
    found = project(revenue=streams, finance={"tax_rate": 0.2, "sales_tax": 0.1})
    assert yearly(found, "sales_tax")[1] == approx(50)
    assert yearly(found, "tax")[1] == approx(0.2 * (400 + 50 - 50 - 250))


@pytest.mark.parametrize(
    ("finance", "expected"),
    [
        ({"depreciation": {"method": "straight_line", "years": 2, "share": 0.8}}, [0, 400, 400, 0, 0]),
        ({"depreciation": {"method": "declining", "rate": 0.5}}, [0, 500, 250, 125, 125]),
        ({"depreciation": {"method": "listed", "shares": [0.1, 0.9]}}, [0, 100, 900, 0, 0]),
        ({"depreciation": {"method": "immediate", "first_year": 0}}, [1000, 0, 0, 0, 0]),
        ({"depreciation": "immediate", "max_depreciation": 300}, [0, 300, 300, 300, 100]),
        ({"depreciation": "immediate", "usable_tax": 50, "tax_rate": 0.25}, [0, 600, 400, 0, 0]),
    ],
)
def test_tax_depreciation_is_apart_from_the_books(finance, expected):
    assert column("tax_depreciation", finance=finance) == approx(expected)
    assert column("book_depreciation", finance=finance) == approx([0, 250, 250, 250, 250])


def test_losses_are_carried_forward_or_credited():
    finance = {"tax_rate": 0.25, "depreciation": "immediate"}
    assert column("tax", finance=finance) == approx([0, 0, 0, 50, 100])
    assert column("tax", finance=finance | {"tax_losses": "credit"}) == approx([0, -150, 100, 100, 100])
    assert column("tax", finance=finance | {"owner": {"kind": "private"}})[1] == approx(-150)


def test_interest_has_its_own_tax_rate():
    finance = loan(kind="serial") | {"tax_rate": 0.4, "interest_tax_rate": 0.3}
    assert column("tax", finance=finance)[1] == approx(0.4 * 150 - 0.3 * 50)


@pytest.mark.parametrize(
    ("settings", "principal", "interest"),
    [
        ({"kind": "serial"}, [250, 250, 0, 0], [50, 25, 0, 0]),
        ({"kind": "serial", "first_year": 2}, [0, 250, 250, 0], [50, 50, 25, 0]),
        ({"kind": "serial", "payments_per_year": 2}, [250, 250, 0, 0], [25 + 18.75, 12.5 + 6.25, 0, 0]),
        ({"kind": "bond"}, [0, 500, 0, 0], [50, 50, 0, 0]),
        ({"kind": "cash_credit", "years": None}, [350, 150, 0, 0], [50, 15, 0, 0]),
        ({"kind": "sculpted", "dscr": 2, "share": None}, [200 / 1.21, 200 / 1.1, 0, 0], [34.7107, 18.1818, 0, 0]),
    ],
)
def test_loan_schedules(settings, principal, interest):
    assert column("principal", finance=loan(**settings))[1:] == approx(principal, abs=1e-9)
    assert column("interest", finance=loan(**settings))[1:] == approx(interest, abs=1e-4)


def test_a_monthly_annuity_equals_pyxirr():
    expected = [-pyxirr.ipmt(0.1 / 12, np.arange(1, 13) + 12 * year, 24, 500).sum() for year in (0, 1)]
    assert column("interest", finance=loan(kind="annuity", payments_per_year=12))[1:3] == approx(expected)


def test_an_index_linked_loan_follows_prices():
    finance = loan(kind="index_linked") | {"inflation": 0.1}
    assert column("principal", finance=finance)[1:3] == approx([275, 302.5])
    assert column("debt", finance=finance) == approx([500, 275, 0, 0, 0], abs=1e-9)


def test_fees_and_interest_during_construction():
    building = {"construction_years": 2}
    assert column("equity_cash_flow", finance=loan(kind="serial", fee=0.02) | building)[:2] == approx([-255, -280])
    added = project(finance=loan(kind="serial", construction_interest="capitalised") | building)
    assert one(added.metric("debt")) == approx(525)


def test_guarantee_and_interest_on_cash():
    held = loan(kind="serial", guarantee={"amount": 60, "build_years": 2, "release_years": 2})
    assert column("reserves", finance=held) == approx([0, 30, 60, 30, 0])
    kept = column("equity_cash_flow", finance={"cash": {"interest": 0.05}})
    assert kept == approx([-1000, 0, 0, 0, 400 * (1.05**4 - 1) / 0.05])


def test_wacc_with_a_relevered_beta():
    wacc = {"risk_free": 0.03, "market_premium": 0.05, "beta": 0.5, "debt_share": 0.6, "debt_rate": 0.04}
    found = project(finance={"discount_rate": None, "tax_rate": 0.2, "wacc": wacc | {"relever": True}})
    assert found.discount_rate == approx(0.4 * (0.03 + 1.1 * 0.05) + 0.6 * 0.04 * 0.8)


def test_irr_finds_every_root_that_numpy_does():
    rng = np.random.default_rng(1)
    flows = rng.normal(size=(9, 300))
    rates, counts, _ = irr(flows, np.arange(9.0))
    for flow, rate, count in zip(flows.T, rates, counts, strict=True):
        roots = [1 / x.real - 1 for x in np.roots(flow[::-1]) if abs(x.imag) < 1e-9 and x.real > 0]
        falling = [r for r in roots if pyxirr.npv(r + 1e-7, flow) < pyxirr.npv(r, flow)]
        assert count == len(roots)
        assert rate == approx(max(falling or roots or [np.nan]), nan_ok=True)


def test_a_missing_irr_and_a_slip_of_units_are_noted():
    result = screen(simple(revenue={"power": {"price": 0.07}})).results.row(0, named=True)
    assert result["irr"] is None and "no IRR: the NPV is negative at every rate" in result["notes"]
    assert "warning: yearly revenue is" in result["notes"]


@pytest.mark.slow
def test_money_is_null_where_the_study_has_none():
    result = screen(simple(revenue=None)).results.row(0, named=True)
    assert result["lcoe"] > 0 and result["npv"] is None and result["breakeven_price"] > result["lcoe"]
    result = screen(simple(revenue=None, costs=None, finance=None)).results.row(0, named=True)
    assert result["net_mwh"] > 0 and result["capex"] is None and result["lcoe"] is None


def test_a_plot_that_lacks_a_fact_keeps_its_row():
    study = simple(plots={"rows": [WINDY, WINDY | {"plot": "B", "depth_m": None}]})
    study["costs"] = {"plant": {"phase": "capex", "amount": "CASE WHEN depth_m < 40 THEN 3e8 ELSE 4e8 END"}}
    run = screen(study)
    assert run.results["status"].to_list() == ["ok", "excluded"]
    assert run.results["reason"][1] == "no depth_m, which costs.plant.amount needs"
    assert set(run["cost_lines"]["plot"]) == {"A"}


def test_a_cycle_is_refused_by_name():
    lines = {"a": {"phase": "capex", "amount": "0.1 * b"}, "b": {"phase": "capex", "amount": "0.1 * a"}}
    with refused("cycle: a -> b -> a"):
        project(costs=lines)
