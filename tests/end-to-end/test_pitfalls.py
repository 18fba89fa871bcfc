"""Faults that users of other screening tools have reported. The numbers are those of the reference list."""

import os
import subprocess
import sys
import tracemalloc
import zipfile

import duckdb
import geopandas
import numpy as np
import pytest
import shapely
import xarray as xr
from pytest import approx

from screening import screen
from screening.energy.curves import power_kw
from screening.finance.irr import irr
from screening.readers.grids import source
from screening.readers.grids.opening import open_source
from screening.resource.wind import direction_from
from screening.study.loading.inheritance import load_study
from screening.study.settings.inputs import Wind
from screening.workflow.run import Workflow
from tests.helpers import (
    WINDY,
    appraise,
    cli,
    device,
    grid,
    hours,
    one,
    rectangle,
    refused,
    save,
    simple,
    write,
    write_layer,
    write_series,
    yearly,
)

YEAR = hours(step=6)
RM3_MWH = 78.8 * 8.76  # its matrix at Hs 2.25 m and Te 7.5 s


@pytest.fixture
def at(tmp_path):
    """Screens one unit on a plot, and returns the run."""

    def run(shape=None, device="iea-15mw", **study):
        plots = write_layer(tmp_path / "plots.geojson", {"a": shape or rectangle(5, 55, 2, 2)})
        return screen({"plots": plots, "devices": [device], "layout": {"method": "count", "units": 1}} | study)

    return run


def hub_wind(at, path, shape=None):
    return at(shape, device={"device": "iea-15mw", "hub_height_m": 150}, wind=path).results["hub_wind_ms"][0]


def westerly(lon=(4, 5, 6), lat=(54, 55, 56), speed=8.0, time=YEAR):
    return grid(lon, lat, time, u150=speed, v150=0)


@pytest.mark.parametrize("axis", ["time", "valid_time"])
def test_01_either_name_of_the_time_axis(at, tmp_path, axis):
    assert hub_wind(at, save(westerly().rename(time=axis), tmp_path / "w.nc")) == approx(8)


def test_02_final_era5_comes_before_provisional(at, tmp_path):
    final, provisional = westerly(speed=8), westerly(speed=12)
    final["u150"][730:], provisional["u150"][:700] = np.nan, np.nan
    both = xr.concat([provisional, final], xr.DataArray([5, 1], dims="expver", name="expver"))
    assert hub_wind(at, save(both, tmp_path / "w.nc")) == approx(10)


def test_03_a_zip_that_is_named_like_netcdf(at, tmp_path):
    with zipfile.ZipFile(tmp_path / "era5.nc", "w") as archive:
        archive.write(save(westerly(), tmp_path / "a.nc"), "data_stream-oper_stepType-instant.nc")
        archive.write(save(grid([4, 6], [54, 56], YEAR, swh=2, mwp=7), tmp_path / "b.nc"), "data_stream-wave.nc")
    assert hub_wind(at, tmp_path / "era5.nc") == approx(8)


@pytest.mark.slow
def test_04_axes_in_either_order(at, tmp_path):
    rising = westerly(speed=np.array([[6], [8], [12]]))
    for data in (
        rising,
        rising.isel(latitude=slice(None, None, -1)),
        rising.transpose("longitude", "time", "latitude"),
    ):
        assert hub_wind(at, save(data, tmp_path / "w.nc"), rectangle(5, 55.9, 2, 2)) == approx(12)


@pytest.mark.parametrize("lon", [[-2, -1, 0, 1], [358, 359, 0, 1], [0, 1, 358, 359], range(360), range(361)])
def test_05_a_plot_across_greenwich(at, tmp_path, lon):
    data = westerly(lon, speed=np.where(np.array(lon) % 360 == 359, 6, 10), time=hours(step=12))
    assert hub_wind(at, save(data, tmp_path / "w.nc"), shapely.box(-0.75, 55, 0.25, 55.1)) == approx(9)


def test_06_a_plot_across_the_antimeridian(at, tmp_path):
    data = westerly([179.5, -179.5], [-20.5, -19.5], np.array([6, 10]))
    shape = shapely.Polygon([(179.9, -20), (-179.9, -20), (-179.9, -19.9), (179.9, -19.9)])
    run = at(shape, wind=save(data, tmp_path / "w.nc"), layout={"method": "grid"})
    assert run.results.row(0, named=True)["area_km2"] == approx(20.94 * 11.07, rel=0.002)
    assert run.results["hub_wind_ms"][0] == approx(8)
    assert run["positions"]["lon"].abs().min() > 179.9


def test_07_a_plot_inside_one_cell(at, tmp_path):
    data = westerly(speed=np.array([6, 8, 12]))
    assert hub_wind(at, save(data, tmp_path / "w.nc"), rectangle(5.3, 55.3, 2, 2)) == approx(8)


@pytest.mark.slow
def test_08_a_masked_coastal_cell_takes_the_nearest_wet_one(at, tmp_path):
    sea = save(grid([4.5, 5, 5.5], [55, 55.5], YEAR, swh=[2.25, np.nan, np.nan], mwp=7.5), tmp_path / "w.nc")
    run = at(device="rm3", wave=sea)
    assert run["plots"]["wave_moved_km"][0] == approx(32.0, abs=0.1)  # half a degree at 55 N
    assert run.results["gross_mwh"][0] == approx(RM3_MWH)
    assert "none within 20 km" in at(device="rm3", wave={"file": sea, "max_distance_km": 20}).results["reason"][0]


@pytest.mark.slow
def test_09_sea_ice_is_not_averaged_away(at, tmp_path):
    hs = np.where(np.datetime64("2021-04-01") > YEAR, np.nan, 2.25)
    sea = {"file": save(grid([4, 5], [55, 56], YEAR, swh=hs[:, None, None], mwp=7.5), tmp_path / "w.nc")}
    assert "75% of the time" in at(device="rm3", wave=sea).results["reason"][0]
    with refused("75% of its span"):
        at(device="rm3", wave=write_series(tmp_path / "w.csv", YEAR, hs_m=hs, te_s=7.5))
    run = at(device="rm3", wave=sea | {"accept": "gaps", "gaps": "calm"})
    assert run["plots"]["wave_coverage"][0] == approx(275 / 365)
    assert run.results["gross_mwh"][0] == approx(RM3_MWH * 275 / 365)


@pytest.mark.slow
def test_10_the_step_comes_from_the_data(at, tmp_path):
    hs = np.random.default_rng(0).uniform(0.5, 5, 2920).round(2)
    slow = write_series(tmp_path / "3h.csv", hours(step=3), hs_m=hs, te_s=7.5)
    fast = write_series(tmp_path / "1h.csv", hours(), hs_m=hs.repeat(3), te_s=7.5)
    time = np.concatenate([hours(end="2021-07-01"), hours("2021-07-01", step=3)])
    mixed = write_series(tmp_path / "both.csv", time, hs_m=np.append(hs[:1448].repeat(3), hs[1448:]), te_s=7.5)
    energy = [at(device="rm3", wave=path).results["gross_mwh"][0] for path in (slow, fast, mixed)]
    assert energy == approx([energy[0]] * 3)


@pytest.mark.slow
def test_11_a_leap_year_has_the_same_8760_hours(at, tmp_path):
    leap = hours("2020-01-01", "2021-01-01", 3)
    for time in (leap, leap[leap.astype("datetime64[D]") != np.datetime64("2020-02-29")]):
        run = at(device="rm3", wave=write_series(tmp_path / "w.csv", time, hs_m=2.25, te_s=7.5))
        assert run.results["gross_mwh"][0] == approx(RM3_MWH)


def test_12_direction_is_where_the_wind_comes_from(at, tmp_path):
    assert direction_from(np.float32([10, 0, -10]), np.float32([0, 10, 0])) == approx([270, 180, 90])
    u, v = np.random.default_rng(0).normal(size=(2, 1000)).astype("f4")
    assert direction_from(u, v) == approx(np.degrees(np.arctan2(u, v)) + 180, abs=1e-3)
    rose = at(wind=save(westerly(), tmp_path / "w.nc"))["wind_roses"]
    assert rose["direction_deg", "frequency"].rows() == [(270, approx(1))]


def test_13_only_the_needed_cells_are_read_in_blocks(tmp_path, monkeypatch):
    path = save(westerly(np.arange(100) / 4, np.arange(100) / 4, time=hours(step=24)), tmp_path / "w.nc")
    monkeypatch.setattr(source, "BLOCK_VALUES", 20_000)
    opened = open_source(Wind(file=[path]), "wind", "wind")
    tracemalloc.start()
    blocks = [block["u@150"].shape for _, block in opened.blocks(["u@150"], np.array([0, 9999]))]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert blocks == [(100, 2)] * 3 + [(65, 2)] and peak < path.stat().st_size / 20


def test_14_the_thread_limit_reaches_every_library():
    script = """from screening.workflow.jobs import limit_threads
limit_threads(1)
import numba, polars, pyarrow
print(polars.thread_pool_size(), numba.get_num_threads(), pyarrow.cpu_count())"""
    env = os.environ | {"POLARS_MAX_THREADS": "8"}
    assert subprocess.check_output([sys.executable, "-c", script], env=env, text=True).split() == ["1"] * 3


def test_15_areas_are_not_in_square_degrees(at, wind):
    assert at(shapely.box(5, 54.95, 5.1, 55.05), wind=wind).results["area_km2"][0] == approx(6.3994 * 11.1324, rel=1e-4)


def test_16_a_layer_without_a_crs_is_refused(at, tmp_path, wind):
    square = geopandas.GeoSeries([shapely.box(495e3, 6095e3, 505e3, 6105e3)], crs="EPSG:25831")
    square.to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    with refused("a.shp has no coordinate system.*`crs: EPSG"):
        at(wind=wind, plots=tmp_path / "a.shp")
    found = at(wind=wind, plots={"file": tmp_path / "a.shp", "crs": "EPSG:25831"}).results
    assert found["area_km2"][0] == approx(100 / 0.9996**2, rel=1e-5)


def test_17_a_bow_tie_keeps_both_lobes(at, wind):
    result = at(shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), wind=wind).results.row(0, named=True)
    assert result["area_km2"] == approx(111.32 * 110.57 / 2, rel=1e-3) and "repaired" in result["notes"]


@pytest.mark.parametrize("name", ["tid", "elevation"])
def test_18_source_codes_are_not_depths(at, tmp_path, wind, name):
    codes = save(grid([4, 5, 6], [54, 55], **{name: [11, 40, 44]}), tmp_path / "gebco.nc")
    with refused("source.* codes"):
        at(wind=wind, bathymetry=codes)


def test_19_no_power_above_the_last_point():
    assert power_kw(device("iea-15mw"), [25, 25.01, 30]).tolist() == [14_997.6, 0, 0]


def turbine(power, **more):
    curve = {"wind_speed_ms": [3, 8, 14, 25], "power_kw": power}
    return {
        "name": "t",
        "kind": "wind",
        "rated_kw": 2300,
        "rotor_diameter_m": 82,
        "hub_height_m": 80,
        "curve": curve,
    } | more


def test_20_a_curve_may_pass_its_rating_by_a_little():
    assert device(turbine([0, 700, 2350, 2350])).power_kw.max() == 2350
    with refused("peaks at 2,600 kW, but t is rated 2,300 kW"):
        device(turbine([0, 700, 2600, 2600]))


def test_21_units_lengths_and_the_betz_limit():
    with refused("Is the power in W"):
        device(turbine([0, 700e3, 2300e3, 2300e3]))
    with refused("wind_speed_ms has 4, power_kw has 3"):
        device(turbine([0, 700, 2300]))
    with refused("Betz limit"):
        device(turbine([0, 700, 2300, 2300], rotor_diameter_m=41))


@pytest.mark.slow
def test_22_the_order_of_a_rose_does_not_matter(at, tmp_path):
    rows = [f"{30 * i},{i + 1},{8 + i / 3},{2 + i / 20}\n" for i in range(12)]
    found = []
    for order in (rows, np.random.default_rng(0).permutation(rows)):
        rose = write(tmp_path / "r.csv", "direction_deg,frequency,weibull_a,weibull_k\n" + "".join(order))
        found.append(
            at(rectangle(5, 55, 8, 8), wind={"file": rose, "height_m": 100}, layout={"method": "grid"}).results
        )
    assert found[0].equals(found[1]) and found[0]["wake_loss"][0] > 0


@pytest.mark.slow
def test_23_each_period_is_declared(at, tmp_path):
    sea = write_series(tmp_path / "w.csv", YEAR, hs_m=2, period_s=10)
    with refused("wave.period is missing"):
        at(device="rm3", wave=sea)
    assert at(device="rm3", wave={"file": sea, "period": "tp"})["plots"]["wave_power_kw_m"][0] == approx(17.7, abs=0.02)


@pytest.mark.slow
def test_24_totals_are_the_sums_of_their_lines(demo):
    sums = demo.query("""
        SELECT any_value(capex) - sum(amount) FILTER (phase IN ('devex', 'capex')) AS capex,
            any_value(opex) - sum(amount) FILTER (phase = 'opex') AS opex, any_value(lcoe) - sum(per_mwh) AS lcoe
        FROM results JOIN cost_lines USING (plot, device, scenario) GROUP BY plot, device, scenario""")
    assert len(sums) == (demo.results["status"] == "ok").sum() and np.abs(sums.to_numpy()).max() < 1e-5


def test_25_a_missing_cost_is_no_zero():
    with refused('costs.upkeep.amount uses "export_link", which is not known'):
        screen(simple(costs={"upkeep": {"phase": "opex", "amount": "0.02 * export_link"}}))
    with refused("costs.upkeep.amount is empty"):
        screen(simple(costs={"upkeep": {"phase": "opex", "amount": None}}))
    with refused("no capex line for rm3"):
        screen(simple(costs={"plant": {"device": "wind"}}, devices=["rm3"], wave=__file__))


@pytest.mark.slow
def test_26_lcoe_is_of_the_mean_energy(at, tmp_path):
    time = hours(end="2023-01-01", step=6)
    sea = write_series(tmp_path / "w.csv", time, hs_m=np.where(time < YEAR[-1] + 1, 1.25, 2.25), te_s=7.5)
    money = {"costs": {"plant": {"phase": "capex", "amount": 1e6}}, "finance": {"years": 10, "discount_rate": 0}}
    assert at(device="rm3", wave=sea, **money).results["lcoe"][0] == approx(1e5 / (8.76 * (25.0 + 78.8) / 2))


def test_27_a_late_outlay_does_not_mislead_the_irr():
    assert irr(np.array([-50.0, -100, 600, 300, -100]), np.arange(5))[:2] == (approx(1.854, abs=1e-3), 2)


def test_28_a_long_annuity():
    assert irr(np.array([-172545.85] + [787.74] * 480), np.arange(481))[0] == approx(0.00384, abs=1e-5)


def lent(price, **finance):
    money = {"costs": {"plant": {"phase": "capex", "amount": 100}}, "revenue": {"power": {"price": price}}}
    return appraise(money | {"finance": {"years": 10, "discount_rate": 0.05} | finance}, net_mwh=1)


def test_29_the_first_flow_is_not_discounted():
    assert one(lent(110, years=1).npv) == approx(4.76, abs=0.005)


@pytest.mark.parametrize("rate", [0, 1e-12])
def test_30_a_loan_without_interest(rate):
    found = lent(20, loans={"a": {"kind": "annuity", "share": 1, "rate": rate, "years": 10}})
    assert list(yearly(found, "principal").values()) == approx([0] + [10] * 10)


def test_31_sculpted_debt_stops_at_the_gearing_cap():
    loans = {"senior": {"kind": "sculpted", "dscr": 1.3, "share": 0.8}}
    results = screen(
        simple(finance={"loans": loans}, scenarios={"low": {}, "high": {"revenue.power.price": 900}})
    ).results
    low, high = results.filter(plot="B").to_dicts()
    assert (low["debt_limit"], low["min_dscr"]) == ("dscr", approx(1.3))
    assert (high["debt_limit"], high["debt"]) == ("gearing", approx(0.8 * high["capex"])) and high["equity_irr"] > 1
    assert one(
        lent(500, loans={"a": {"kind": "sculpted", "dscr": 1.3, "rate": 0.05, "years": 8}}).cover.debt
    ) == approx(100)


def test_32_one_calendar_for_energy_price_and_cost():
    found = lent([10, 20, 30], years=3, construction_years=3)
    assert yearly(found, "revenue") == {-2: 0, -1: 0, 0: 0, 1: 10, 2: 20, 3: 30}
    assert list(yearly(found, "energy_mwh").values()) == [0, 0, 0, 1, 1, 1]


@pytest.mark.slow
def test_33_a_viewer_does_not_stop_a_run_or_a_query(tmp_path):
    screen(simple(), tmp_path)
    with duckdb.connect(tmp_path / "results.duckdb") as viewer:
        viewer.execute("CREATE TABLE mine AS SELECT 1")
        assert cli("query", "SELECT count(*) AS n FROM results", "--db", tmp_path, "--format", "csv") == "n\n2\n"
        screen(simple(plots={"rows": [WINDY]}), tmp_path)
        assert cli("query", "SELECT count(*) AS n FROM results", "--db", tmp_path, "--format", "csv") == "n\n1\n"


@pytest.mark.slow
def test_34_a_changed_rate_reruns_finance_alone(tmp_path):
    before = screen(simple(), tmp_path).results["lcoe"][0]
    workflow = Workflow.start(load_study(simple(), {"finance.discount_rate": 0.09}), tmp_path)
    workflow.close()
    assert [step.stage for step in workflow.pending] == ["finance", "analysis", "publish"]
    assert screen(simple(), tmp_path, set={"finance.discount_rate": 0.09}).results["lcoe"][0] > before
