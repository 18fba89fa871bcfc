"""What the five source systems report beyond their main results, against their print or a sum of its own."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.stats import weibull_min

from screening import screen
from screening.study.addresses import merge
from tests.helpers import appraise, on_site, one, simple, write_rose, yearly

YEARS = np.arange(1, 26)
INVESTED = 60e6 / 1.02**2 + 600e6 / 1.02 + 900e6  # in the study four-perspectives, as paid
MEGAVIND = {
    "costs": {
        "development": {"phase": "devex", "amount": 60e6},
        "construction": {"phase": "capex", "amount": [600e6, 900e6]},
        "operation": {"phase": "opex", "amount": 45e6},
    },
    "finance": {"years": 25, "development_years": 1, "construction_years": 2, "inflation": 0.02, "discount_rate": 0.07},
}


def operating(appraisal, column):
    return [value for year, value in yearly(appraisal, column).items() if year >= 1]


@pytest.mark.parametrize("sales_tax", [0, 0.05])
def test_megavind_earnings_as_a_share_of_the_investment_are_level_in_real_terms(sales_tax):
    earnings = {"revenue": {"earnings": {"ebitda": "2.5 * (devex + capex) / 25"}}, "finance": {"sales_tax": sales_tax}}
    found = appraise(merge(MEGAVIND, earnings), 2.2e6)
    ebitda = 2.5 * 1560e6 / 25 * 1.02**YEARS
    assert operating(found, "ebitda") == approx(ebitda)
    invested = 60e6 * (1.07 / 1.02) ** 2 + 600e6 * 1.07 / 1.02 + 900e6
    assert one(found.npv) == approx((ebitda / 1.07**YEARS).sum() - invested)


def test_megavind_earnings_by_year_wait_for_first_power():
    listed = {"revenue": {"earnings": {"ebitda": (1e6 * YEARS).tolist(), "escalation": 0}}}
    assert operating(appraise(merge(MEGAVIND, listed)), "ebitda") == approx(1e6 * YEARS)
    late = appraise(merge(MEGAVIND, listed | {"finance": {"delay_years": 1.5}}))
    assert operating(late, "ebitda")[:3] == approx([0, 1e6, 3e6])


def test_megavind_premium_and_shares_in_per_cent():
    run = screen("four-perspectives")
    assert run.results["lcoe_premium"].item() == approx(90 - 72.5090, abs=1e-4)
    table = run.query("perspectives")
    shares = dict(table.select("part", "per_cent").rows())
    expected = {"capex": 48.8417, "opex": 20.4545, "premium": 17.4910, "tax": -9.5469, "society, before tax": 90}
    expected |= {"developer, before tax": 72.5090, "developer, after tax": 82.0559, "society, after tax": 80.4531}
    assert {part: shares[part] for part in expected} == approx(
        {part: 100 * value / 80.4531 for part, value in expected.items()}, abs=1e-3
    )
    assert table.filter(kind="part")["per_cent"].sum() == approx(100)


def test_megavind_tax_asset_and_losses_carried():
    taxed = {"revenue": {"power": {"price": 90}}, "finance": {"tax_rate": 0.22, "depreciation": {"years": 5}}}
    found = appraise(merge(MEGAVIND, taxed), 2.2e6)
    assert yearly(found, "tax_asset")[-1] == approx(INVESTED - 900e6)
    written_off = INVESTED * np.minimum(YEARS / 5, 1)
    assert operating(found, "tax_asset") == approx(INVESTED - written_off, abs=1e-3)
    losses = np.maximum(written_off - np.cumsum((90 * 2.2e6 - 45e6) * 1.02**YEARS), 0)
    assert losses[4] > 7e8 and operating(found, "losses_carried") == approx(losses, abs=1e-3)


def test_windbank_ratios():
    """The manual's table has 1,967 and 53.2 per kW on 2,554 full-load hours. Its price and life are not printed."""
    study = {
        "costs": {"plant": {"phase": "capex", "amount": 1967e3}, "service": {"phase": "opex", "amount": 53.2e3}},
        "revenue": {"power": {"price": 98.6}},
        "finance": {"years": 20, "inflation": 0.02, "discount_rate": 0.06, "society_discount_rate": 0.05}
        | {"tax_rate": 0.25, "loans": {"bank": {"kind": "annuity", "share": 0.8, "rate": 0.05, "years": 15}}},
    }
    found = appraise(study, 2554)
    assert one(found.capex_per_mwh) == approx(770, abs=0.5)
    assert (one(found.mean_opex_per_kw), one(found.mean_opex_per_mwh)) == approx((53.2, 20.8), abs=0.05)
    assert one(found.simple_payback_years) == approx(1967e3 / (98.6 * 2554 - 53.2e3))
    years = sum((1.02 / 1.05) ** year for year in range(1, 21))
    assert one(found.lcoe_at_society_rate) == approx((1967e3 + 53.2e3 * years) / (2554 * years))
    overhauled = appraise(merge(study, {"costs": {"gears": {"phase": "opex", "amount": 200e3, "year": 12}}}), 2554)
    assert one(overhauled.mean_opex_per_kw) == approx(53.2 + 200 / 20)


def test_windbank_danish_investor():
    """Of each MWh that the house uses, 600 is taxed and 1,400 is not. The credit takes all spare cash."""
    flows = screen("danish-investor")["cash_flows"].filter(pl.col("year") <= 8).rows(named=True)
    owed, unwritten, waiting = 200e3, 250e3, 0
    for year, row in enumerate(flows):
        index = 1.02 ** (row["paid_at"] - flows[1]["paid_at"]) if year else 0
        taxed, tax_free = (15 * 600 - 3000) * index, 0.8 * 15 * 1400 * index
        interest = owed * (1.06 ** (row["paid_at"] - flows[year - 1]["paid_at"]) - 1) if year else 0
        waiting, unwritten = waiting + 0.25 * unwritten, 0.75 * unwritten
        taken = min(waiting, taxed + 20000 / 0.45)
        waiting -= taken
        tax = 0.45 * (taxed - taken) - 0.33 * interest
        owed -= min(owed, taxed + tax_free - interest - tax) if year else 0
        assert (row["tax_depreciation"], row["tax"], row["debt"]) == approx((taken, tax, owed), abs=1e-6)
    assert flows[0]["tax"] == approx(-20000) and flows[3]["equity_cash_flow"] == approx(0)


@pytest.mark.parametrize(("life", "left"), [(17, 14), (25, 5), (20, 0), (10, 0), (6, 4)])
def test_exceedence_life_left_counts_the_replacements(life, left):
    study = {"costs": {"moorings": {"phase": "capex", "amount": 1e6, "life_years": life}}}
    found = appraise(study | {"finance": {"years": 20, "discount_rate": 0.06}})
    assert one(found.accounts.costs.life_left("moorings")) == left


def test_exceedence_tidal_owner_and_device():
    run = screen("tidal-arklow")
    result = run.results.row(0, named=True)
    assert run["parts"]["capacity_factor"].item() == approx(0.3608, abs=5e-5)
    assert result["equity_npv_per_mw"] == approx(368_231_991 / 174, rel=1e-5)
    assert result["equity_annual_charge"] == approx(368_231_991 * 0.06 * 1.06**15 / (1.06**15 - 1), rel=1e-5)


def test_exceedence_owners_payback_holds_the_years_of_building():
    run = screen("wave-belmullet")
    flows = run["cash_flows"].filter(pl.col("year") <= 15)
    for column, rate in (("equity_payback_years", 0), ("equity_discounted_payback_years", 0.06)):
        gathered = np.cumsum(flows["equity_cash_flow"].to_numpy() / (1 + rate) ** np.arange(len(flows)))
        rising = slice(gathered.argmin(), None)
        assert gathered[-1] > 0
        assert run.results[column].item() == approx(np.interp(0, gathered[rising], np.arange(len(flows))[rising]))
    assert run["parts"]["capacity_factor"].item() == approx((0.0716 * 102.61 + 0.0869 * 100) / 202.61, abs=5e-5)


def test_nordic_lcoe_discounts_energy_at_the_nominal_rate():
    found = screen("nordic").results.row(0, named=True)
    years, rate = np.arange(1, 21), 0.055372
    costs = 43_865_400 + (15 * 96_000 * 1.025 ** (years - 1) / (1 + rate) ** years).sum() + 43_800 / (1 + rate) ** 20
    assert found["lcoe_nominal"] == approx(costs / (96_000 / (1 + rate) ** years).sum(), rel=1e-5)


def test_nordic_unlevers_a_peers_beta():
    """Equation 11: at a debt of 1.5 times equity and a tax of 20 %, a peer's 0.968 is the thesis's 0.44."""
    wacc = {"risk_free": 0.04, "market_premium": 0.05, "debt_share": 0.7, "debt_rate": 0.05}
    peer = {"beta": 0.968, "peer_debt_share": 0.6, "peer_tax_rate": 0.2}
    found = appraise(merge(MEGAVIND, {"finance": {"discount_rate": None, "tax_rate": 0.25, "wacc": wacc | peer}}))
    assert found.discount_rate == approx(0.3 * (0.04 + 0.44 * 0.05) + 0.7 * 0.05 * 0.75)


def test_owem_mode_and_distribution(tmp_path):
    """Worksheet 4 prints its scale as 8.28, and works with 8.278: its mean is 7.338."""
    run = on_site(wind={"file": write_rose(tmp_path / "rose.csv", a=8.278, k=1.97), "height_m": 150})
    assert run["wind_roses"]["mean_ms"].to_list() == approx([7.338] * 12, abs=1e-3)
    assert run["wind_roses"]["mode_ms"].to_list() == approx([5.777] * 12, abs=1e-3)
    table = run.query("wind-distribution")
    assert table["share_below"][1:6].to_list() == approx([0.01543, 0.05910, 0.12664, 0.21231, 0.30955], abs=5e-5)
    assert table["hours"].to_list() == approx(8760 * np.diff(weibull_min.cdf(np.arange(32) - 0.5, 1.97, scale=8.278)))


@pytest.mark.slow
def test_the_highest_lease_bid_leaves_the_owners_their_required_return():
    finance = {"tax_rate": 0, "equity_discount_rate": 0.09, "loans": {"senior": {"share": None, "amount": 1e8}}}
    study = simple(
        finance=finance, devices=["iea-15mw", "repower-5m"], scenarios={"base": {}, "poor": {"revenue.power.price": 20}}
    )
    run = screen(study)
    bids = run.query("lease-bid")
    assert bids.select("scenario", "worth_bidding").rows() == [("base", True)] * 2 + [("poor", False)] * 2
    assert bids.filter(scenario="poor").select("bid", "yearly_rent").rows() == [(0, 0)] * 2
    best = bids.row(0, named=True)
    assert best["bid"] == run.results["equity_npv"].max() and best["bid_per_km2"] == approx(best["bid"] / 40)
    paying = {
        "once": {"costs.lease": {"phase": "devex", "amount": best["bid"], "transfer": True}},
        "rent": {"costs.lease": {"phase": "opex", "amount": best["yearly_rent"], "escalation": 0, "transfer": True}},
    }
    left = screen(study | {"scenarios": paying}).results.filter(plot=best["plot"], device=best["device"])
    assert left["equity_npv"].to_list() == approx([0, 0], abs=1)
