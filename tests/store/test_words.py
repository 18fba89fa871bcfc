"""Labels, units, and whether the stated price basis is that of the figures."""

import re
from typing import get_args

import numpy as np
import pytest
from pydantic import AfterValidator, BaseModel
from pytest import approx

from screening import screen
from screening.store import schema
from screening.store.database import Database
from screening.store.price_basis import PriceBasis
from screening.store.words import Wording, Words
from screening.study.settings.fields import FractionCheck
from screening.study.settings.study import Study
from tests.helpers import WINDY, simple, types_in

CALENDAR = {"year_zero": 2030, "output_price_year": 2024, "valuation_year": 2027, "construction_years": 3}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return screen(simple(currency="EUR", finance=CALENDAR), tmp_path_factory.mktemp("words"))


@pytest.fixture(scope="module")
def wording(run):
    with Database(run.database) as database:
        yield Wording(database)


@pytest.mark.slow
def test_the_figures_are_in_the_money_that_their_basis_names(run, wording):
    def year_of(name):
        return int(re.fullmatch(r"real (\d+)", wording.column(name).basis)[1])

    case, flows = run.results.row(0, named=True), run["cash_flows"].filter(plot="A")
    years = flows["calendar_year"].to_numpy()
    assert (flows["project_cash_flow"].to_numpy() / 1.07 ** (years - year_of("npv"))).sum() == approx(case["npv"])
    sales = case["lcoe"] * 1.02 ** (years - year_of("lcoe")) * flows["energy_mwh"].to_numpy()
    assert (sales / 1.07 ** (years - year_of("cost"))).sum() == approx(case["cost"])
    deflated = flows["capex"].to_numpy() / 1.02 ** (years - year_of("overnight_cost"))
    assert deflated.sum() == approx(case["overnight_cost"])
    assert wording.column("capex_per_kw").basis == wording.column("capex", "cash_flows").basis == "nominal"
    assert case["capex_per_kw"] * 1000 * case["capacity_mw"] == approx(flows["capex"].sum())
    assert year_of("strike_price") == case["strike_price_year"]
    assert (wording.real, wording.nominal) == ("EUR, real 2024", "EUR, nominal")


@pytest.mark.parametrize(
    ("finance", "real", "nominal", "terms"),
    [
        ({"inflation": 0.02}, "real year 0", "nominal", "nominal"),
        (
            {"inflation": 0.02, "terms": "real", "year_zero": 2030, "output_price_year": -2},
            "real 2028",
            "nominal",
            "real",
        ),
        ({"inflation": [0, 0]}, "no inflation", "no inflation", ""),
        ({"inflation": "0 %", "year_zero": 2030, "price_year": 2025}, "real 2025", "real 2025", ""),
        ({"inflation": 0, "nominal_amounts": True}, "nominal", "nominal", ""),
        ({"inflation": 0.02, "timing": "dated", "start_date": "2021-07-01"}, "real 2021", "nominal", "nominal"),
        ({"inflation": 0.02, "timing": "dated", "start_date": "2021-01-01"}, "real 2020", "nominal", "nominal"),
    ],
)
def test_the_basis_follows_the_study(finance, real, nominal, terms):
    basis = PriceBasis([{"finance": finance}])
    assert (basis.real(), basis.nominal(), basis.terms()) == (real, nominal, terms)


@pytest.mark.slow
def test_each_market_region_and_scenario_has_its_own_basis(tmp_path):
    contract = {"price": 90, "contract": "two_sided", "reference": "power"}
    study = simple(
        plots={"rows": [WINDY | {"plot": country, "country": country} for country in "ABCD"]},
        finance=CALENDAR,
        markets={
            "a": {"countries": ["A"], "set": {"revenue.support": contract | {"price_year": 2012}}},
            "b": {"countries": ["B"], "set": {"revenue.support": contract | {"escalation": 0}}},
        },
        regions={"slow": {"where": "plot = 'C'", "set": {"revenue.power.escalation": 0.01}}},
        scenarios={"base": {}, "own": {"revenue.extra": {"price": 2}, "finance": {"valuation_year": 0}}},
    )
    run = screen(study, tmp_path)
    with Database(run.database) as database:
        wording = Wording(database)
        strikes = {
            scenario: [wording.within(plot=plot, scenario=scenario).column("strike_price").basis for plot in "ABCD"]
            for scenario in ("base", "own")
        }
    assert strikes["base"] == ["real 2012", "nominal", "2030 prices", "real 2030"]
    assert strikes["own"] == ["real 2030", "real 2030", "2030 prices", "real 2030"]  # a stream of its own ends support
    assert run.results.filter(plot="A")["strike_price_year"].to_list() == [2012, 2030]
    assert wording.column("npv").basis == "real 2027 or real 2030"
    assert wording.within(scenario="own").column("npv").basis == "real 2030"


def test_every_column_has_a_label_of_its_own_and_all_money_a_basis(wording):
    for table, (_, columns) in schema.tables().items():
        words = {name: wording.column(name, table) for name in columns}
        assert len({each.label for each in words.values()}) == len(columns), table
        for name, column in columns.items():
            assert "_" not in words[name].label
            assert ("money" in column.unit) == ("EUR" in words[name].unit and words[name].basis != ""), name
            assert (column.unit == "fraction") == (words[name].scale == 100), name


@pytest.mark.parametrize(
    ("address", "label", "measure"),
    [
        ("revenue.power.price", "Power price", "EUR/MWh, real 2030"),
        ("finance.cost_scale.capex", "Investment", "factor"),
        ("finance.discount_rate", "Discount rate", "%, nominal"),
        ("finance.loans.senior.rate", "Senior loan rate", "%"),
        ("costs.service.amount", "Service cost", "million EUR/year, real 2030"),
        ("costs.fixed_om.scale", "Fixed O&M cost", "factor"),
        ("losses.icing_factor", "Icing factor loss", "%"),
        ("layout.spacing_d.1", "Spacing across", "rotor diameters"),
        ("layout.density_mw_km2", "Density", "MW/km²"),
        ("revenue.co2.per_mwh", "CO2 per MWh", ""),
        ("params.vessel_rate", "Vessel rate", ""),
        ("yield_factor.0", "Yield in year 1", "factor"),
    ],
)
def test_settings_have_words(wording, address, label, measure):
    assert (wording.address(address).label, wording.address(address).measure) == (label, measure)


def fraction_addresses(model, prefix=""):
    """Those of the settings that the study's own models check as fractions."""
    for key, field in model.model_fields.items():
        kinds = [*field.metadata, *types_in(field.annotation)]
        if any(isinstance(kind, AfterValidator) and isinstance(kind.func, FractionCheck) for kind in kinds):
            yield prefix + key + (".capex" if key == "spending" else "")
        is_named = any(get_args(kind)[:1] == (str,) for kind in kinds)
        for inner in {kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)} - {model}:
            yield from fraction_addresses(inner, f"{prefix}{key}.{'some.' if is_named else ''}")


def test_every_setting_that_is_a_fraction_reads_in_per_cent(wording):
    addresses = set(fraction_addresses(Study))
    assert {"finance.wacc.risk_free", "finance.loans.some.fee"} <= addresses
    coefficients = {"tidal.exponent", "wind.shear.exponent", "wakes.k"}
    assert {address for address in addresses if wording.address(address).unit != "%"} == coefficients


def test_a_small_sum_does_not_read_as_nothing():
    millions = Words("NPV", "million EUR", 1e-6, 1, "real 2025")
    assert [millions.number(value) for value in (1234.56e6, -31_400, np.float64(0))] == ["1,234.6", "-0.031", "0.0"]
    assert millions.unscaled().text(31_400.2) == "31,400 EUR (real 2025)"
