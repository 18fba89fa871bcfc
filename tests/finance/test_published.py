"""The shipped studies against their published figures, and the engine against SAM."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from screening import screen
from tests.helpers import appraise, one, reference, yearly


def case(name):
    run = screen(name)
    return run.results.row(0, named=True), {row["year"]: row for row in run["cash_flows"].to_dicts()}, run


def test_owem_pro_forma():
    result, years, run = case("baltic-l5")
    assert result["capex"] == approx(1_160_311_010, abs=1)
    assert result["capex_per_kw"] == approx(2129.011, abs=1e-3)
    assert result["net_mwh"] == approx(2_262_116, abs=1)
    assert result["revenue"] == approx(217_787_517, abs=2)
    assert run["revenue_lines"].filter(line="co2_credits")["amount"][0] / 15 == approx(1_416_085, abs=1)
    assert [years[year]["opex"] for year in (1, 10, 20)] == approx([1386e3, 1450e3, 1584e3], abs=2e3)
    assert [years[year]["interest"] for year in (1, 2)] == approx([55_765e3, 52_986e3], abs=1e3)
    assert years[7]["interest"] + years[7]["principal"] == approx(107_803e3, abs=1e3)
    assert (result["irr"], result["equity_irr"]) == approx((0.1796, 0.936), abs=1e-4)
    assert (result["npv"], result["equity_npv"]) == approx((963.8e6, 1119.3e6), abs=0.05e6)
    assert result["payback_years"] == approx(5.36, abs=0.005)


def test_exceedence_tidal_and_its_goal_seek():
    result, _, run = case("tidal-arklow")
    assert result["equity_npv"] == approx(368_231_991, rel=1e-5)
    assert result["equity_irr"] == approx(0.1665, abs=5e-5)
    assert result["breakeven_price"] == approx(166.98, abs=0.005)
    assert run["seek"]["value"][0] == approx(409_876_157, rel=1e-6)


def test_exceedence_wave():
    result, _, _ = case("wave-belmullet")
    assert (result["captured_mwh"], result["net_mwh"]) == approx((140_437, 105_816), abs=1)
    assert result["equity_npv"] == approx(55.4e6, rel=0.01)
    assert result["equity_irr"] == approx(0.0943, abs=5e-4)
    assert result["breakeven_price"] == approx(449, abs=0.5)


def test_exceedence_wind_and_wave():
    result, _, _ = case("wind-wave-orkney")
    assert result["units"] == 91 + 50
    assert result["equity_npv"] == approx(339_438_662, rel=1e-5)
    assert result["equity_irr"] == approx(0.1654, abs=5e-5)
    assert result["breakeven_price"] == approx(105.62, abs=0.005)


@pytest.mark.parametrize(
    ("timing", "expected"),
    [
        ({}, 10.42),
        ({"timing": "dated", "start_date": "2000-12-31", "income_date": "end"}, 10.42),
        ({"timing": "dated", "start_date": "2001-01-01", "income_date": "end"}, 10.43),
        ({"timing": "dated", "start_date": "2000-12-31"}, 12.85),
        ({"timing": "dated", "start_date": "2001-01-01"}, 12.87),
        ({"timing": "dated", "start_date": "2001-07-01"}, 12.85),
    ],
)
def test_windbank_dated_irr(timing, expected):
    study = {"costs": {"plant": {"phase": "capex", "amount": 90}}, "revenue": {"power": {"price": 24}}}
    found = appraise(study | {"finance": {"years": 5, "discount_rate": 0.05} | timing}, net_mwh=1)
    assert 100 * one(found.irr) == approx(expected, abs=0.005)
    if timing.get("start_date") == "2001-07-01":
        assert list(yearly(found, "revenue").values()) == [0, 12, 24, 24, 24, 24, 12]


@pytest.mark.parametrize("name", ["company-wind", "cooperative-wind"])
def test_windbank_identities(name):
    result, _, run = case(name)
    flows = run["cash_flows"]
    assets, claims = flows["fixed_assets"] + flows["cash"] + flows["reserves"], flows["debt"] + flows["equity"]
    assert assets.to_list() == approx(claims.to_list(), abs=1e-4)
    assert result["capex"] == approx(33e6)  # the manual's budget
    assert flows["principal"].sum() == approx(result["debt"])
    assert (flows["book_depreciation"] + flows["prepaid_expense"]).sum() == approx(33e6)
    assert flows["tax_depreciation"].sum() == approx(20e6 + 750e3 + 250e3 + 1500e3 + 500e3 + 0.01 * 20_750e3)
    if name == "cooperative-wind":
        members = run["member_statements"]
        whole = members.group_by("year", maintain_order=True).agg(pl.col("share", "cash_flow").sum())
        assert whole["share"].to_list() == approx([1] * len(flows))
        assert whole["cash_flow"].to_list() == approx(flows["equity_cash_flow"].to_list())
        start = members.filter(member="typical", year=0).row(0, named=True)
        assert (start["from_project"], start["own_loans"]) == approx(np.array([-0.9, 0.5]) * 33e6 * 20 / 86_400)


def test_megavind_four_perspectives():
    result, _, _ = case("four-perspectives")
    parts = [result[f"lcoe_{name}"] for name in ("devex", "capex", "opex", "abex", "tax")]
    assert parts == approx([2.1086, 48.8417, 20.4545, 1.1043, 9.5469], abs=1e-4)
    views = [result[name] for name in ("lcoe", "lcoe_post_tax", "lcoe_society", "lcoe_society_post_tax")]
    assert views == approx([72.5090, 82.0559, 90.0, 80.4531], abs=1e-4)
    assert (result["npv_pre_tax"], result["npv"]) == approx((547_705_812, 248_757_600), abs=1)
    assert result["irr"] == approx(0.08525, abs=5e-6)


def test_nordic():
    results = screen("nordic").results
    assert results["plot"].to_list() == ["norway", "denmark", "sweden"]
    assert results["capex"].to_list() == approx([43_865_400, 35_075_763, 41_018_404], rel=1e-6)
    assert results["discount_rate"].to_list() == approx([0.055372, 0.045228, 0.05338])
    assert results["npv"].to_list() == approx([-26_245_604, -13_391_083, -24_321_088], rel=2e-4)


@pytest.mark.slow
def test_nordic_risk():
    risk = screen("nordic-risk")["risk"]
    assert risk["mean"].to_list() == approx([-18.52e6, -11.29e6, -17.77e6], rel=0.015)
    assert risk["std"].to_list() == approx([11.00e6, 7.93e6, 9.80e6], rel=0.015)


@pytest.mark.parametrize("number", range(3))
def test_sam_single_owner(number):
    given, expected = (reference("sam_finance")["cases"][number][key] for key in ("inputs", "expected"))
    sized = {"kind": "sculpted", "dscr": given["dscr"]} if given["dscr"] else {"share": given["debt_fraction"]}
    om = f"{given['fixed_om_per_kw_year']} * 1000 * capacity_mw + {given['variable_om_per_mwh']} * net_mwh"
    run = screen(
        {
            "given": {
                "units": 1,
                "capacity_mw": given["capacity_kw"] / 1e3,
                "gross_mwh": given["year1_energy_kwh"] / 1e3,
            },
            "degradation": given["degradation"],
            "costs": {"plant": {"phase": "capex", "amount": given["capex"]}, "om": {"phase": "opex", "amount": om}},
            "revenue": {"ppa": {"price": 1000 * given["price_per_kwh"], "escalation": given["price_escalation"]}},
            "finance": {
                "years": given["life_years"],
                "price_year": 1,
                "inflation": given["inflation"],
                "discount_rate": (1 + given["real_discount_rate"]) * (1 + given["inflation"]) - 1,
                "tax_rate": given["tax_rate"],
                "tax_losses": "credit",
                "depreciation": {"method": "straight_line", "years": given["depreciation_years"]},
                "loans": {
                    "a": {"kind": "annuity", "rate": given["debt_rate"], "years": given["debt_tenor_years"]} | sized
                },
            },
        }
    )
    result, flows = run.results.row(0, named=True), run["cash_flows"]
    for ours, theirs in {"equity_npv": "npv", "debt": "debt_size", "min_dscr": "min_dscr"}.items():
        assert result[ours] == approx(expected[theirs], rel=1e-6)
    assert result["equity_irr"] == approx(expected["irr"], rel=1e-5)
    columns = {"equity_cash_flow": "after_tax_equity_cash_flow", "tax": "tax_paid", "tax_depreciation": "depreciation"}
    for ours, theirs in (columns | {name: name for name in ("revenue", "opex", "ebitda", "interest")}).items():
        assert flows[ours].to_list() == approx(expected[theirs], rel=1e-6, abs=0.01)
    paid = (flows["revenue"] * flows["discount_factor"]).sum() - result["equity_npv"]
    energy = flows["energy_mwh"] * flows["discount_factor"]
    assert paid / energy.sum() / 1000 == approx(expected["lcoe_nominal_per_kwh"], rel=1e-6)
    assert paid / (energy * flows["price_index"]).sum() / 1000 == approx(expected["lcoe_real_per_kwh"], rel=1e-6)
