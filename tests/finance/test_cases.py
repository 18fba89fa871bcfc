"""Studies on which release e78ab26 gave wrong money. The expected figures were worked out apart from the engine."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from screening import screen
from screening.study.addresses import merge
from tests.helpers import refused

FARM = {
    "given": {"units": 67, "capacity_mw": 1000, "gross_mwh": 4.2e6},
    "costs": {"plant": {"phase": "capex", "amount": 3.2e9}, "om": {"phase": "opex", "amount": 80e6}},
    "revenue": {"power": {"price": 90}},
    "finance": {"years": 25, "inflation": 0.02, "discount_rate": 0.07, "tax_rate": 0.25, "construction_years": 3},
    "output": {"report_plots": 0},
}
SENIOR = {"kind": "sculpted", "dscr": 1.35, "rate": 0.055, "years": 18}
WACC = {"risk_free": 0.03, "market_premium": 0.055, "beta": 0.5, "relever": True, "debt_share": 0.7, "debt_rate": 0.055}
REAL = {"terms": "real", "discount_rate": 1.07 / 1.02 - 1}


def run(price=90, **changes):
    return screen(merge(merge(FARM, {"revenue": {"power": {"price": price}}}), changes))


def result(price=90, **changes):
    return run(price, **changes).results.row(0, named=True)


@pytest.mark.parametrize("timing", [{"timing": "mid_year"}, {"timing": "dated", "start_date": "2030-12-01"}])
def test_real_and_nominal_rates_give_one_npv(timing):
    assert result(finance=timing | REAL)["npv"] == approx(result(finance=timing)["npv"])


@pytest.mark.slow
@pytest.mark.parametrize("price_year", [0, 1, 2025])
def test_the_month_of_the_start_hardly_moves_the_npv(price_year):
    dated = {"timing": "dated", "price_year": price_year}
    starts = ("2030-12-01", "2030-12-31", "2031-01-01", "2031-02-01")
    values = [result(finance=dated | {"start_date": day})["npv"] for day in starts]
    assert np.ptp(values) < 0.003 * 3.2e9


@pytest.mark.parametrize("price", [110, [110] * 15])
def test_a_contract_of_15_years_pays_for_15_from_any_start(price):
    contract = {"price": price, "contract": "two_sided", "reference": "power", "until_year": 15}
    finance = {"timing": "dated", "start_date": "2030-12-01", "inflation": 0}
    lines = run(50, revenue={"cfd": contract}, finance=finance)["revenue_lines"]
    assert lines.filter(line="cfd")["lifetime_total"].item() == approx(15 * 60 * 4.2e6)


@pytest.mark.parametrize("kind", ["annuity", "serial", "bond", "sculpted"])
@pytest.mark.parametrize("timing", [{"timing": "mid_year"}, {"timing": "dated", "start_date": "2030-08-20"}])
def test_a_loan_costs_its_own_rate(kind, timing):
    loan = {"kind": kind, "share": 0.7, "rate": 0.055, "years": 18, "first_year": 2, "dscr": 1.1}
    years = run(finance=timing | {"loans": {"bank": loan}})["cash_flows"]
    flows = years["debt_drawn"] - years["interest"] - years["principal"]
    assert years["debt_drawn"].sum() > 1e8
    assert (flows * 1.055 ** -years["paid_at"]).sum() == approx(0, abs=1e-3)


RISK = {
    "draws": 2000,
    "seed": 1,
    "metrics": ["min_dscr", "debt"],
    "yearly_variation": 0.06,
    "inputs": {
        "yield_factor": {"distribution": "normal", "mean": 1, "std": 0.07},
        "revenue.power.scale": {"distribution": "normal", "mean": 1, "std": 0.1},
    },
}


def test_draws_hold_the_debt_and_report_a_breach():
    results = run(70, finance={"loans": {"senior": SENIOR}}, risk=RISK)
    draws = results["risk_draws"].pivot("address", index="draw", values="value")
    years = draws.select(f"yield_factor.{year}" for year in range(18)).to_numpy()
    revenue = 70 * 4.2e6 * years * (draws["yield_factor"] * draws["revenue.power.scale"]).to_numpy()[:, None]
    covers = (1.35 * (revenue - 80e6) / (70 * 4.2e6 - 80e6)).min(axis=1)
    cover, debt = (results["risk"].filter(metric=name).row(0, named=True) for name in RISK["metrics"])
    assert debt["min"] == debt["max"] == approx(2103e6, abs=1e6)
    assert [cover["percentile_10"], cover["percentile_50"]] == approx(np.percentile(covers, [10, 50]))
    chances = results["debt_risk"].row(0, named=True)
    assert chances["breach_chance"] == (covers < 1).mean() == approx(0.238, abs=0.005)
    assert chances["breach_chance"] <= chances["default_chance"] < 1


@pytest.mark.parametrize(("resize", "cover"), [(False, 1.35 * (0.7 * 294 - 80) / (294 - 80)), (True, 1.35)])
def test_a_sensitivity_holds_the_debt_unless_it_is_asked_not_to(resize, cover):
    sweep = {"metrics": ["min_dscr"], "inputs": {"yield_factor": [0.7], "finance.loans.senior.dscr": [1.5]}}
    found = run(70, finance={"loans": {"senior": SENIOR}, "lenders": {"resize": resize}}, sensitivity=sweep)
    assert found["sensitivity"]["result"].to_list() == approx([cover, 1.5])


def test_a_sensitivity_of_the_life_or_the_size_gets_loans_of_its_own():
    sweep = {"metrics": ["min_dscr"], "inputs": {"finance.years": [20], "given.capacity_mw": [900]}}
    found = run(
        70, finance={"loans": {"senior": SENIOR}}, costs={"om": {"amount": "8e4 * capacity_mw"}}, sensitivity=sweep
    )
    assert found["sensitivity"]["result"].to_list() == approx([1.35, 1.35])


@pytest.mark.parametrize(
    ("keys", "npv"), [({"shares": [0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576]}, 375.6e6), ({"rate": 0.25}, 370.1e6)]
)
def test_shares_or_a_rate_name_their_method_of_depreciation(keys, npv):
    assert result(finance={"depreciation": keys})["npv"] == approx(npv, abs=5e4)


@pytest.mark.slow
def test_cover_on_cash_after_tax_and_replacements():
    converters = {"converters": {"phase": "capex", "amount": 200e6, "life_years": 15}}
    finance = {"tax_rate": 0.3, "loans": {"senior": SENIOR}, "depreciation": {"years": 5}}
    on_ebitda = result(80, costs=converters, finance=finance)
    assert (on_ebitda["min_dscr"], on_ebitda["min_cfads_cover"]) == approx((1.35, 0.30), abs=0.005)
    assert "covers 0.30 of the debt service" in on_ebitda["notes"]
    after_tax = run(80, costs=converters, finance=finance | {"lenders": {"cash": "after_tax"}})
    years = after_tax["cash_flows"].filter(pl.col("year").is_between(1, 18))
    cash = years["ebitda"] - years["tax"] - years["replacement"]
    assert (cash / (years["interest"] + years["principal"])).to_list() == approx([1.35] * 18)
    assert after_tax.results["debt"].item() < on_ebitda["debt"]


def test_equity_is_discounted_at_the_cost_of_equity():
    found = result(75, finance={"discount_rate": None, "wacc": WACC, "loans": {"senior": SENIOR | {"share": 0.7}}})
    assert found["equity_npv"] == approx(-381e6, abs=5e5)
    assert found["breakeven_price"] == approx(104.64, abs=0.005)


def test_a_real_irr_stands_beside_a_real_wacc():
    found = result(85, finance={"discount_rate": None, "wacc": WACC, "terms": "real"})
    assert found["discount_rate"] == approx(1.060563 / 1.02 - 1, abs=1e-6)
    assert found["npv"] > 0 and found["irr"] > found["discount_rate"]


GIVEN = {
    "extends": "europe-2025",
    "plots": {"rows": [{"plot": "a", "depth_m": 30, "distance_km": 60, "area_km2": 200}]},
    "given": {"units": 67, "capacity_mw": 1005, "gross_mwh": 4.6e6},
    "costs": {"array_cables": {"amount": 50e6}},
    "revenue": {"power": {"price": 80}},
}


def test_a_given_yield_takes_a_templates_lines():
    found = screen(GIVEN).results.row(0, named=True)
    assert (found["capex"], found["opex"], found["npv"]) == approx((3328e6, 78e6, -135e6), abs=1e6)
    assert found["lcoe"] == approx(82.3, abs=0.05)


def test_a_given_yield_beside_lines_of_two_kinds_needs_its_kind():
    both = GIVEN | {"extends": ["europe-2025", "wave-2025"]}
    with refused("given.kind is missing, and the study has lines for wind"):
        screen(both)
    assert screen(merge(both, {"given": {"kind": "wind"}})).results["lcoe"].item() == approx(82.3, abs=0.05)


@pytest.mark.parametrize(
    ("formula", "amount"),
    [
        ("capex * 2% + 100000", 64.1e6),
        ("(1.5 % - 0.5%) * capex", 32e6),
        ("capex * 2 %", 64e6),
        ("1e6 * (17 % 5)", 2e6),
        ("1e6 * (units % 60)", 7e6),
    ],
)
def test_per_cent_in_a_formula(formula, amount):
    assert result(costs={"om": {"amount": formula}}, finance={"inflation": 0})["opex"] == approx(amount)


def test_per_cent_before_a_name_is_refused():
    with refused(r'has "2% capex". For per cent, write "2% \* ..."'):
        run(costs={"om": {"amount": "2% capex"}})


def test_a_draw_that_never_pays_back_counts_as_never():
    inputs = {"revenue.power.scale": {"distribution": "lognormal", "mean": 1, "std": 0.3}}
    risk = {"draws": 2000, "metrics": ["npv", "irr", "discounted_payback_years"], "inputs": inputs}
    table = run(60, costs={"removal": {"phase": "abex", "amount": 400e6}}, risk=risk)["risk"]
    npv, irr, payback = table.rows(named=True)
    assert table["draws"].to_list() == [2000] * 3
    assert payback["never_chance"] == payback["loss_chance"] == approx(0.92, abs=0.005)
    assert (payback["percentile_50"], payback["percentile_90"], payback["mean"]) == (None, None, None)
    assert 0 < payback["min"] < payback["percentile_5"] < 25
    assert irr["min"] == -1 and npv["never_chance"] == 0


@pytest.mark.slow
def test_an_amount_caps_a_sculpted_loan_and_a_cover_caps_an_annuity():
    capped = result(finance={"loans": {"senior": SENIOR | {"amount": 1e9}}})
    assert (capped["debt"], capped["debt_limit"]) == (approx(1e9), "amount")
    assert capped["equity_irr"] == approx(0.0856, abs=5e-5)
    covered = result(finance={"loans": {"senior": SENIOR | {"kind": "annuity", "share": 0.9, "dscr": 2}}})
    assert (covered["min_dscr"], covered["debt_limit"]) == (approx(2), "dscr")


CFD = {"price": 100, "contract": "two_sided", "reference": "power", "until_year": 15}


@pytest.mark.parametrize(
    ("streams", "message"),
    [
        ({"power": {"from_year": 16}, "cfd": CFD}, "revenue.power does not run in year 1, in which cfd"),
        ({"power": {"share": 0.6}, "certificates": {"price": 3}}, "sum to 0.6, not 1, in year 1.*certificates"),
        ({"power": {"until_year": 20}}, "sum to 0, not 1, in year 21"),
        ({"power": {"full_load_hours": 50_000}}, "not 1, in year 12"),
        ({"power": {"from_year": 3}, "co2": {"price": 50, "per_mwh": 0.4}}, "not 1, in year 1"),
    ],
)
def test_unsold_energy_is_refused(streams, message):
    with refused(message):
        run(60, revenue=streams)


@pytest.mark.parametrize(
    ("streams", "price"),
    [
        ({"power": {"from_year": 16}, "tariff": {"price": 100, "until_year": 15}}, 100),
        ({"premium": {"price": 200, "share": 0.5}}, 160),
        ({"power": {"share": 0.6}, "cheap": {"price": 3, "sells": True}}, 39),
        ({"power": {"share": 0.6}, "rest": {"price": 0, "share": 0.4}, "certificates": {"price": 3}}, 39),
    ],
)
def test_streams_that_sell_it_all_between_them_pass(streams, price):
    assert result(60, revenue=streams)["revenue"] == approx(price * 1.02 * 4.2e6)
