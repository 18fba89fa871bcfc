"""europe-2026 and us-2026: no cliffs, sensible choices, and costs that follow what drives them."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.stats import weibull_min

from screening import screen
from screening.study.addresses import merge
from tests.helpers import GEOD, ROOT, device, rectangle, write, write_layer

BOTH = pytest.mark.parametrize("template", ["europe-2026", "us-2026"])
SITE = {"depth_m": 30, "distance_km": 60, "weibull_a": 11}
TURBINES = ["iea-10mw", "iea-15mw", "iea-22mw"]
STEEPEST = 0.012  # of the LCOE, in a km or a metre


def farms(template, sites=({},), mw=1000, **changes):
    """One farm on each site. Wakes take most of the time and do not bear on costs, so they are off."""
    rows = [{"plot": f"{number:03}"} | SITE | site for number, site in enumerate(sites)]
    study = {"extends": template, "plots": {"rows": rows}, "wind": {"height_m": 150}, "devices": ["iea-15mw"]}
    study |= {"layout": {"method": "count", "capacity_mw": mw}, "wakes": {"model": "none"}}
    return screen(merge(study | {"output": {"report_plots": 0}}, changes))


def of_units(*counts):
    return [{"device": "iea-15mw", "name": f"{units:04}", "units": units} for units in counts]


def by_scenario(run, column="lcoe"):
    return dict(run.results["scenario", column].iter_rows())


def amounts(run, **case):
    return dict(run["cost_lines"].filter(**{"scenario": "base"} | case)["line", "amount"].iter_rows())


def steepest(results):
    lcoe = results["lcoe"].to_numpy()
    return np.abs(np.diff(lcoe) / lcoe[:-1]).max()


def slides(template, fact, values, **site):
    """The results along the values of one fact, for each turbine in a calm and in a windy sea."""
    for scale in (8, 12.5):
        sites = [site | {fact: value, "weibull_a": scale} for value in values]
        yield from farms(template, sites, devices=TURBINES).results.sort("plot").partition_by("device")


def first_at(results, choice, fact):
    return dict(results.group_by(choice, maintain_order=True).agg(pl.first(fact)).iter_rows())


@pytest.mark.slow
@BOTH
def test_sliding_offshore_has_no_cliff_and_each_link_wins_in_turn(template):
    for results in slides(template, "distance_km", range(8, 191), depth_m=15):
        first = first_at(results, "export_type", "distance_km")
        assert steepest(results) < STEEPEST and results["lcoe"].is_sorted()
        assert list(first) == ["direct", "HVAC", "HVDC"]
        assert 12 <= first["HVAC"] <= 30 and 85 <= first["HVDC"] <= 170


@pytest.mark.slow
@BOTH
def test_sliding_deeper_has_no_cliff_and_each_foundation_wins_in_turn(template):
    for results in slides(template, "depth_m", range(15, 101), distance_km=8, hs_m=0.5):
        first = first_at(results, "foundation", "depth_m")
        assert steepest(results) < STEEPEST and results["lcoe"].is_sorted()
        assert list(first) == ["monopile", "jacket", "floating"]
        assert 40 <= first["jacket"] <= 56 and 60 <= first["floating"] <= 85


@pytest.mark.slow
def test_sliding_a_real_lease_off_jutland_has_no_cliff(tmp_path):
    """Its route ends on the real shore, and then at the better of two nodes inland, which changes on the way."""
    centres = {f"{km:03}": GEOD.fwd(8.12, 56.1, 290, 1000 * (km + 6))[:2] for km in range(8, 191)}
    leases = {name: rectangle(*centre, 12, 12) for name, centre in centres.items()}
    plots = write_layer(tmp_path / "leases.geojson", leases, depth_m=[25] * 183, weibull_a=[11] * 183)
    nodes = write(tmp_path / "nodes.csv", "lon,lat\n8.5,55.9\n8.45,56.6\n")
    study = {"extends": "europe-2026", "plots": plots, "wind": {"height_m": 150}, "devices": ["iea-15mw"]}
    study |= {"layout": {"units": 67, "spacing_d": [5, 5]}, "wakes": {"model": "none"}, "output": {"report_plots": 0}}
    results = screen(study | {"scenarios": {"shore": {}, "nodes": {"grid_nodes": nodes}}}).results.sort("plot")
    shore, inland = (results.filter(scenario=name) for name in ("shore", "nodes"))
    assert set(results["units"]) == {67} and inland["export_land_km"].diff().abs().max() > 10
    assert steepest(shore) < STEEPEST and steepest(inland) < STEEPEST
    assert list(first_at(shore, "export_type", "plot")) == ["direct", "HVAC", "HVDC"]


@pytest.mark.slow
@BOTH
def test_no_limit_binds_and_every_site_has_a_price(template):
    sites = [{"depth_m": depth, "distance_km": km} for depth in (1, 81, 121, 2000) for km in (0.5, 201, 301, 600)]
    lifted = {f"params.{limit}": 1e4 for limit in ("jacket_m", "floating_m", "direct_km", "hvdc_km")}
    run = farms(template, sites, devices=of_units(1, 7, 67, 3333), scenarios={"base": {}, "lifted": lifted})
    base, free = (run.results.filter(scenario=name).sort("plot", "device") for name in ("base", "lifted"))
    assert base["lcoe"].is_finite().all() and base["lcoe"].null_count() == 0
    assert base["lcoe"].to_list() == approx(free["lcoe"].to_list())


@pytest.mark.slow
@BOTH
def test_small_farms_are_dear_and_go_direct_farther(template):
    sizes = of_units(1, 7, 20, 67, 700, 3000)
    results = farms(template, [{"distance_km": 30}], devices=sizes).results.sort("device")
    one, small, middling, large, huge, vast = results["lcoe"]
    assert one > 1.5 * small and small > 1.05 * middling and middling > large
    assert vast == approx(huge, rel=0.02) and huge == approx(large, rel=0.08)  # as several projects
    assert results["export_type"].to_list() == ["direct"] * 3 + ["HVAC"] * 3


@BOTH
def test_a_far_port_and_rough_weather_cost_more(template):
    sites = [{}, {"port_km": 60, "hs_m": 1.5}, {"port_km": 300}, {"hs_m": 2.5}, {"access_share": 0.4}]
    unknown, stated, *worse = farms(template, sites).results.sort("plot")["lcoe"]
    assert unknown == approx(stated)  # the fallbacks are the distance to shore and waves of 1.5 m
    assert all(1.01 * stated < lcoe < 1.1 * stated for lcoe in worse)


@pytest.mark.slow
@BOTH
def test_larger_turbines_are_cheaper_to_install_and_larger_rotors_dearer_to_buy(template):
    run = farms(template, mw=660, devices=[*TURBINES, "dtu-10mw"])
    ten, fifteen, twenty_two, short_blades = (amounts(run, device=name) for name in [*TURBINES, "dtu-10mw"])
    for line in ("plant_installation", "foundations", "fixed_om"):
        assert ten[line] > fifteen[line] > twenty_two[line]
    assert short_blades["turbines"] < ten["turbines"]


@pytest.mark.slow
@BOTH
def test_moving_the_timeline_moves_prices_and_costs_together(template):
    run = farms(template, scenarios={"base": {}, "later": {"finance.year_zero": 2043}})
    for column in ("lcoe", "irr", "overnight_cost"):
        assert by_scenario(run, column)["later"] == approx(by_scenario(run, column)["base"], rel=1e-9)
    capex, inflation = by_scenario(run, "capex"), 1.02 if template == "europe-2026" else 1.025
    assert capex["later"] == approx(capex["base"] * inflation**10)
    assert 2033 + run["cash_flows"]["year"].min() >= 2027


@pytest.mark.slow
def test_the_addresses_of_2025_still_have_an_effect():
    lines = "development turbines foundations plant_installation fixed_om variable_om array_cables substations"
    lines += " export_cables electrical_installation decommissioning"
    changes = {f"costs.{line}.scale": 2 for line in lines.split()} | {"losses.electrical": 0.1}
    changes |= {"params.eur2020": 1.5, "params.least_mw": 1400, "params.jacket_m": 20, "params.floating_m": 20}
    changes |= {"params.hvdc_km": 50, "params.export_type": "HVDC", "params.foundation": "jacket"}
    scenarios = {f"{number}": {address: value} for number, (address, value) in enumerate(changes.items())}
    lcoe = by_scenario(farms("europe-2026", scenarios=scenarios | {"base": {}}))
    assert [address for number, address in enumerate(changes) if not lcoe[str(number)] > lcoe["base"]] == []
    scenarios = {"base": {}, "platform": {"params.direct_km": 5}, "split": {"params.supply": 0.8}}
    near = farms("europe-2026", [{"distance_km": 10}], scenarios=scenarios)
    assert [by_scenario(near, "export_type")[name] for name in ("base", "platform")] == ["direct", "HVAC"]
    assert amounts(near, scenario="split")["turbines"] == approx(amounts(near)["turbines"] * 0.8 / 0.86)


@pytest.mark.slow
@BOTH
def test_whoever_pays_for_the_grid_pays_for_all_of_it(template):
    """So what is left to the developer is the same for any link, but for the O&M on what it loses."""
    sites = [{"distance_km": km, "port_km": 50} for km in (10, 60, 200)]
    run = farms(template, sites, finance={"paid_by_others": ["offshore_substation", "export_link"]})
    assert run.results.sort("plot")["export_type"].to_list() == ["direct", "HVAC", "HVDC"]
    own = run["cost_lines"].filter(pl.col("line") != "variable_om", payment="developer")
    totals = own.group_by("plot").agg(pl.sum("lifetime_total"))["lifetime_total"]
    assert totals.min() == approx(totals.max(), rel=1e-9)


@pytest.mark.slow
def test_europe_counts_nothing_of_the_danish_totals_twice():
    """DEA's fixed AC and DC farms in EUR of 2025, less its array cables, which here follow the layout."""
    sites = [{"depth_m": 30, "distance_km": 60}, {"depth_m": 40, "distance_km": 175}]
    no_array = {line: {"scale": 0} for line in ("array_cables", "electrical_installation")}
    results = farms("europe-2026", sites, 1050, costs=no_array).results.sort("plot")
    assert (results["overnight_cost"] / 1.05e6).to_list() == approx([3407 - 54, 4706 - 54], rel=0.07)


@pytest.mark.slow
def test_the_us_is_near_orbit_at_sizes_that_it_was_not_fitted_to(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    from cost_checks import beside_orbit

    runs = beside_orbit().filter(use="check")
    gaps = (runs["total_here"] / runs["total"] - 1).abs()
    assert len(gaps) >= 12 and gaps.mean() < 0.05 and gaps.max() < 0.12


@pytest.mark.slow
def test_the_loss_in_an_ac_cable_is_the_heat_of_its_current():
    """Summed here along the cable and over the wind, from the cable's own data."""
    km, volts, amps, ohm_km, farad_km = 100, 220e3, 825, 0.03, 190e-9
    speed = np.arange(0.05, 30, 0.1)
    turbine, share = device("iea-15mw"), weibull_min.pdf(speed, 2, scale=11) / 10
    watts = 67 * 0.85 * 1e3 * np.interp(speed, turbine.axes[0], turbine.power_kw, 0, 0) / 0.9
    charging = 2 * np.pi * 50 * farad_km * volts / np.sqrt(3) * np.linspace(0, km / 2, 500)
    circuits = 1005 / (300 * np.sqrt(1 - (charging[-1] / amps) ** 2)) + 0.5
    current = watts / circuits / (np.sqrt(3) * volts * 0.95)
    heat = 3 * ohm_km * km * circuits * (share @ current**2 + np.mean(charging**2))
    losses = farms("europe-2026", [{"distance_km": km}])["losses"]
    assert losses.filter(loss="electrical")["fraction"].item() - 0.022 == approx(heat / (share @ watts), rel=0.1)


@pytest.mark.slow
@BOTH
@pytest.mark.parametrize("devices", [None, ["iea-15mw"]])
def test_a_given_yield_costs_what_a_laid_out_farm_does(template, devices):
    laid_out = farms(template).results.row(0, named=True)
    study = {"extends": template, "plots": {"rows": [{"plot": "a", "depth_m": 30, "distance_km": 60}]}}
    study |= {"given": {key: laid_out[key] for key in ("units", "capacity_mw", "gross_mwh")}}
    given = screen(study | ({"devices": devices} if devices else {})).results.row(0, named=True)
    assert (given["foundation"], given["export_type"]) == ("monopile", "HVAC")
    assert given["lcoe"] == approx(laid_out["lcoe"], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    "extends", [["wave-2025", "tidal-2025", "europe-2026"], ["europe-2026", "wave-2025", "tidal-2025"]]
)
def test_wave_tidal_and_mixed_farms_share_the_grid(tmp_path, extends):
    mix = {"name": "mixed", "mix": [{"device": "iea-15mw", "units": 4}, {"device": "rm3", "units": 40}]}
    study = {"devices": [{"device": "rm3", "units": 40}, {"device": "rm1", "units": 40}, mix]}
    study |= {"wave": write(tmp_path / "wave.csv", "Hs/Te,7.5,8.5\n2.25,50,50\n")}
    study |= {"tidal": write(tmp_path / "tide.csv", "speed_ms,frequency\n1,0.5\n2,0.5\n")}
    run = farms(extends, [{"depth_m": 60, "distance_km": 10}], **study)
    chosen = run.results.sort("device")["device", "foundation", "export_type"].rows()
    assert chosen == [("mixed", "jacket", "direct"), ("rm1", None, "direct"), ("rm3", None, "direct")]
    wave, mixed = amounts(run, device="rm3"), amounts(run, device="mixed")
    assert wave["wave_devices"] == approx(mixed["wave_devices"]) and not wave.get("turbines")
    assert wave["landfall"] > 0 and mixed["turbines"] > 0


@pytest.mark.slow
def test_a_taller_hub_costs_more_and_a_lower_one_no_less():
    hubs = [{"device": "iea-15mw", "name": str(height), "hub_height_m": height} for height in (145, 150, 180)]
    run = farms("europe-2026", devices=hubs)
    low, usual, tall = (amounts(run, device=hub["name"])["turbines"] for hub in hubs)
    assert low == approx(usual) and tall / usual == approx(1 + 0.12 * (1.2**2 - 1), rel=1e-2)


@pytest.mark.slow
def test_the_link_is_sized_for_the_export_limit():
    limited = {"distance_km": 60, "export_limit_mw": 600}
    run, smaller = farms("europe-2026", [limited]), farms("europe-2026", mw=600)
    assert amounts(run)["export_cables"] == approx(amounts(smaller)["export_cables"])


def test_yields_need_no_costs():
    found = farms("europe-2026", [{"country": "France"}], costs=None).results.row(0, named=True)
    assert found["net_mwh"] > 0 and found["lcoe"] is None and "no effect" not in found["notes"]
