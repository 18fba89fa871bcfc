"""Contracts that settle by the hour, beside a direct sum over the hours."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from screening import screen
from tests.helpers import AT_SEA, hours, refused, shared, write_series

SPEEDS, POWER_KW = [3, 12, 25], [0, 1e4, 1e4]
TURBINE = {"name": "plain", "kind": "wind", "rated_kw": 1e4, "rotor_diameter_m": 160, "hub_height_m": 100}
STRIKE, FEE, INFLATION = 95, 2, 0.05


@pytest.fixture(params=["synthetic", "Hollandse Kust Noord"])
def series(request, tmp_path):
    """The wind at 100 m and the price, and the study's settings that read them."""
    if request.param == "synthetic":
        random, time = np.random.default_rng(0), hours()
        speed = (10 * random.weibull(2.2, len(time))).round(2)
        price = (140 - 8 * speed + random.normal(0, 30, len(time))).round(2)
        path = write_series(tmp_path / "series.csv", time, speed=speed, price=price)
        return speed, price, {"wind": {"file": path, "height_m": 100}, "prices": {"file": path}}
    path = shared("data/prices/input_ts_HKN.csv")
    table = pl.read_csv(path, infer_schema_length=None)
    return table["WS_100"].to_numpy(), table["Price"].to_numpy(), {"wind": {"file": path}, "prices": {"file": path}}


def study(sources, **streams):
    return sources | {
        "plots": {"rows": [AT_SEA]},
        "devices": [TURBINE | {"curve": {"wind_speed_ms": SPEEDS, "power_kw": POWER_KW}}],
        "layout": {"method": "count", "units": 1},
        "wakes": {"model": "none"},
        "costs": {"plant": {"phase": "capex", "amount": 1e7}},
        "revenue": {"power": {"price": f"capture_price - {FEE}"}, **streams},
        "finance": {"years": 2, "inflation": INFLATION, "discount_rate": 0.07},
    }


FORMS = {
    "two_sided": ({"price": STRIKE, "contract": "two_sided"}, lambda price: STRIKE - price),
    "one_sided": ({"price": STRIKE, "contract": "one_sided"}, lambda price: np.maximum(STRIKE - price, 0)),
    "ceiling": ({"price": 20, "ceiling": STRIKE}, lambda price: np.clip(STRIKE - price, 0, 20)),
}


@pytest.mark.slow
@pytest.mark.parametrize("curtailed", [False, True])
def test_settlement_equals_a_direct_sum(series, curtailed):
    speed, price, sources = series
    streams = {
        f"{name} {rule}": keys | {"reference": "power", "escalation": 0, "negative_prices": rule}
        for name, (keys, _) in FORMS.items()
        for rule in ("paid", "stop")
    }
    sources["prices"]["curtail_below"] = 0 if curtailed else None
    results = screen(study(sources, **streams, bonus={"price": 5, "escalation": 0, "negative_prices": "stop"}))
    made = np.interp(speed, SPEEDS, POWER_KW, right=0)
    sent = made * (price >= 0 if curtailed else 1) / made.sum() * results.results["gross_mwh"].item()
    assert results.results["net_mwh"].item() == approx(sent.sum())
    market = (price - FEE) * (1 + INFLATION) ** np.array([[1], [2]])
    expected = {"power": (sent * market).sum(), "bonus": 2 * 5 * sent[price >= 0].sum()}
    for name, (_, pays) in FORMS.items():
        expected[f"{name} paid"] = (sent * pays(market)).sum()
        expected[f"{name} stop"] = (sent * pays(market) * (price >= 0)).sum()
    paid = dict(results["revenue_lines"]["line", "lifetime_total"].rows())
    assert paid == approx(expected, abs=1e-6 * expected["power"])


@pytest.mark.slow
def test_a_yearly_settlement_is_on_the_mean(series):
    floor = {"price": 200, "contract": "one_sided", "reference": "power", "settlement": "yearly"}
    found = screen(study(series[2], floor=floor)).results.row(0, named=True)
    assert found["revenue"] == approx(200 * (1 + INFLATION) * found["net_mwh"])


def test_a_stop_needs_hourly_prices(series):
    contract = {"price": 90, "contract": "two_sided", "reference": "power", "negative_prices": "stop"}
    settings = study(series[2], contract=contract)
    settings["revenue"]["power"]["price"] = 60
    with refused("negative_prices needs the price of power to be a formula of capture_price"):
        screen(settings)
    with refused("negative_prices needs a series of `prices`"):
        screen(settings | {"prices": None})
