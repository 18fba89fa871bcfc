"""A plot's country picks its market. The LCOE stays the system's, and the developer's figures follow the market.

The market is synthetic. With one operating year and no discounting, every figure is a plain sum.
"""

import pytest
from pytest import approx

from screening import screen
from screening.study.addresses import merge
from tests.helpers import refused, write_yaml

MARKET = {
    "countries": ["XA", "Atlantis"],
    "set": {
        "finance.tax_rate": 0.25,
        "finance.paid_by_others": ["link"],
        "costs.rent": {"phase": "opex", "amount": "0.1 * revenue", "transfer": True},
        "costs.option": {"phase": "devex", "amount": 1000, "transfer": True},
        "revenue.market_support": {"price": 100, "contract": "two_sided", "reference": "power"},
    },
    "left_out": "the property tax",
}
TEMPLATE = {
    "given": {"units": 1, "capacity_mw": 1, "gross_mwh": 1000},
    "costs": {
        "plant": {"phase": "capex", "amount": 40e3},
        "cable": {"phase": "capex", "amount": 10e3, "tags": ["link"]},
        "cable_care": {"phase": "opex", "amount": "0.2 * cable", "tags": ["link"]},
        "fees": {"phase": "capex", "amount": "devex + 500"},
    },
    "revenue": {"power": {"price": 80}},
    "finance": {"years": 1, "discount_rate": 0},
    "markets": {"atlantis": MARKET},
}
PLOTS = [
    {"plot": "named", "country": " atlantis", "country_code": None},
    {"plot": "coded", "country": None, "country_code": "XA"},
    {"plot": "other", "country": "Lemuria", "country_code": "XB"},
]
SYSTEM, DEVELOPER = 40e3 + 10e3 + 2000 + 500, 40e3 + 500 + 1000


@pytest.fixture
def run(tmp_path):
    template = write_yaml(tmp_path / "template.yaml", TEMPLATE)
    return lambda sets=None, **own: screen({"extends": str(template), "plots": {"rows": PLOTS}} | own, set=sets)


def case(results, plot="named"):
    return results.query(f"FROM results WHERE plot = '{plot}'").row(0, named=True)


def test_the_lcoe_is_the_systems_and_the_npv_the_developers(run):
    results = run()
    named, coded, other = (case(results, plot["plot"]) for plot in PLOTS)
    assert [each["market"] for each in (named, coded, other)] == ["atlantis", "atlantis", None]
    assert named["lcoe"] == other["lcoe"] == other["developer_lcoe"] == approx(SYSTEM / 1000)
    assert named["capex"] == other["capex"] == approx(50_500)
    assert named["developer_capex"] == approx(DEVELOPER)
    assert named["developer_lcoe"] == approx((DEVELOPER + 10e3) / 1000)
    assert named["npv"] == coded["npv"] == approx(0.75 * (100e3 - 10e3 - DEVELOPER))
    assert other["npv"] == approx(80e3 - SYSTEM)
    assert "left out of the market atlantis: the property tax" in named["notes"]
    assert "no market names the plot's country" in other["notes"]


def test_the_stored_lines_and_years_give_the_lcoe(run):
    results = run()
    lines = results.query("SELECT payment, sum(per_mwh) FROM cost_lines WHERE plot = 'named' GROUP BY 1")
    assert dict(lines.rows()) == {"developer": approx(40.5), "others": approx(12), "transfer": None}
    years = results.query("SELECT sum(devex + capex + opex + others_cost) FROM cash_flows WHERE plot = 'named'")
    assert years.item() == approx(SYSTEM)
    shares = results.query("cost-breakdown", plot="named")
    assert shares["share"].sum() == approx(1)


@pytest.mark.slow
def test_what_a_study_sets_outranks_the_market(run):
    untaxed = 100e3 - 10e3 - DEVELOPER
    assert case(run(finance={"tax_rate": 0.5}))["npv"] == approx(0.5 * untaxed)
    assert case(run({"finance.tax_rate": 0.5}))["npv"] == approx(0.5 * untaxed)
    region = {"atlantis": {"where": "plot = 'named'", "set": {"finance.tax_rate": 0}}}
    results = run(regions=region)
    assert case(results)["npv"] == approx(untaxed)
    assert dict(results.query("SELECT plot, regions FROM plots").rows()) == {
        "named": "atlantis",
        "coded": None,
        "other": None,
    }


@pytest.mark.slow
def test_support_gives_way_to_a_studys_own_streams(run):
    own = {"deal": {"price": 90, "contract": "two_sided", "reference": "power"}}
    assert case(run(revenue=own))["revenue"] == approx(90e3)
    assert case(run(revenue={"power": None, "tariff": {"price": 70}}))["revenue"] == approx(70e3)


@pytest.mark.slow
def test_markets_can_be_switched_off(run):
    assert case(run(markets=None))["npv"] == approx(80e3 - SYSTEM)
    found = run(scenarios={"without": {"markets": None}})
    assert (case(found)["market"], case(found)["npv"]) == (None, approx(80e3 - SYSTEM))


def test_a_payer_of_no_line_is_refused():
    with refused(r'finance.paid_by_others names "lnk", which is no cost line.*link'):
        screen(merge(TEMPLATE, {"finance": {"paid_by_others": "lnk"}}))


def test_a_strike_is_changed_only_where_a_market_has_one(run):
    sets = {"revenue.market_support.price": 120}
    assert case(run(sets, plots={"rows": PLOTS[:2]}))["revenue"] == approx(120e3)
    with refused("revenue.market_support is a market's stream, which not every plot has"):
        run(sets)
