"""Climates per plot, on synthetic weather whose answer is known."""

import numpy as np
import polars as pl
import pytest
import rioxarray  # noqa: F401
import shapely
from pytest import approx
from scipy import integrate, stats

from screening import screen
from screening.resource.concurrent import weather_windows
from screening.resource.shear import justus_mikhail
from tests.helpers import device, grid, hours, rectangle, refused, save, write, write_layer, write_rose, write_series

YEAR = hours(step=3)
RATED_MW = 14.9948  # of iea-15mw at 14 and 15 m/s
RM1_KW = {1.0: 89.2, 2.0: 802.9}


def unit(device="iea-15mw", plot=None, **study):
    plots = {"rows": [{"plot": "a"} | (plot or {})]}
    return screen({"plots": plots, "devices": [device], "layout": {"method": "count", "units": 1}} | study)


def result(*arguments, **study):
    return unit(*arguments, **study).results.row(0, named=True)


def weibull_mwh(a, k):
    turbine = device("iea-15mw")

    def power(speed):
        return np.interp(speed, turbine.speed_ms, turbine.power_kw) * stats.weibull_min.pdf(speed, k, scale=a)

    return 8.76 * integrate.quad(power, 3, 25, points=turbine.speed_ms, limit=200)[0]


def test_gross_energy_is_the_integral_over_the_weibull():
    found = result(plot={"weibull_a": 10.5, "weibull_k": 2.3}, wind={"height_m": 150})
    assert found["gross_mwh"] == approx(weibull_mwh(10.5, 2.3), rel=2e-4)
    assert "uniform rose" in found["notes"]


@pytest.mark.parametrize(
    ("shear", "factor"),
    [(None, np.log(150 / 0.0002) / np.log(10 / 0.0002)), ({"law": "power", "exponent": 0.11}, 15**0.11)],
)
def test_shear(shear, factor):
    assert result(plot={"wind_speed_ms": 8}, wind={"height_m": 10, "shear": shear})["hub_wind_ms"] == approx(8 * factor)


def test_justus_mikhail():
    assert justus_mikhail(8, 2, 10, 100) == approx((12.2996, 2.50896), abs=1e-4)
    turbine = {"device": "iea-10mw", "hub_height_m": 100}
    rose = unit(turbine, {"weibull_a": 8}, wind={"height_m": 10, "shear": {"law": "weibull"}})["wind_roses"]
    assert rose["weibull_a", "weibull_k"].row(0) == approx((12.2996, 2.50896), abs=1e-4)


def test_two_heights_give_the_shear(tmp_path):
    series = write_series(tmp_path / "w.csv", YEAR, u10=6, v10=0, u100=6 * 10**0.2, v100=0)
    assert result(wind=series)["hub_wind_ms"] == approx(6 * 15**0.2, rel=1e-6)


@pytest.mark.slow
def test_air_density_and_the_speed_factor_scale_the_speed():
    plot = {"weibull_a": 9, "weibull_k": 2}
    dense = result(plot=plot, wind={"height_m": 150, "air_density": 1.25})
    assert dense["gross_mwh"] == approx(weibull_mwh(9 * 1.00676, 2), rel=2e-4)
    farm = {"layout": {"method": "count", "units": 30}}
    scaled = result(plot=plot, wind={"height_m": 150, "speed_factor": 1.064}, **farm)
    direct = result(plot=plot | {"weibull_a": 9 * 1.064}, wind={"height_m": 150}, **farm)
    assert [scaled[key] for key in ("net_mwh", "hub_wind_ms")] == approx(
        [direct["net_mwh"], direct["hub_wind_ms"]], rel=1e-4
    )


def test_a_measured_series_gives_its_hourly_sum_and_its_weibull(tmp_path):
    rng = np.random.default_rng(3)
    speed, turbine = (10 * rng.weibull(2.2, 8760)).round(2), device("iea-15mw")
    series = write_series(tmp_path / "w.csv", hours(), wind_speed_ms=speed, direction_deg=rng.normal(240, 3, 8760))
    run = unit(wind={"file": series, "height_m": 150})
    hourly = np.interp(speed, turbine.speed_ms, turbine.power_kw, 0, 0).sum() / 1000
    assert run.results["gross_mwh"][0] == approx(hourly, rel=1e-3)
    k, _, a = stats.weibull_min.fit(speed, floc=0)
    assert run["wind_roses"]["direction_deg", "weibull_a", "weibull_k"].row(0) == approx((240, a, k), rel=0.005)


def test_a_histogram_takes_the_study_s_rose(tmp_path):
    histogram = write(tmp_path / "h.csv", "wind_speed_ms,hours\n2,4380\n15,4380\n")
    run = unit(wind={"file": histogram, "height_m": 150, "rose": write_rose(tmp_path / "r.csv", [1, 3, 0, 0])})
    assert run.results["gross_mwh"][0] == approx(RATED_MW * 4380)
    assert run["wind_roses"]["direction_deg", "frequency"].rows() == [(0, approx(0.25)), (90, approx(0.75))]


@pytest.mark.slow
def test_years_can_be_chosen_and_come_from_many_files(tmp_path):
    for year, speed in ((2021, 6), (2022, 8), (2023, 13)):
        save(
            grid([5], [55], hours(f"{year}-01-01", f"{year + 1}-01-01", 6), u150=speed, v150=0), tmp_path / f"{year}.nc"
        )
    for years, mean in ((None, 9), (2022, 8), ([2021, 2022], 7)):
        assert result(wind={"file": tmp_path / "*.nc", "years": years})["hub_wind_ms"] == approx(mean)
    with refused("nothing in `years`"):
        unit(wind={"file": tmp_path / "*.nc", "years": 1999})


def test_monthly_means_are_refused_unless_accepted(tmp_path):
    months = np.arange("2020-01", "2023-01", dtype="datetime64[M]").astype("datetime64[s]")
    path = save(grid([5], [55], months, u150=5, v150=0), tmp_path / "w.nc")
    with refused("monthly means"):
        unit(wind=path)
    assert "monthly means" in result(wind={"file": path, "accept": "monthly_means"})["notes"]


def raster(path, values, crs="EPSG:4326", x=(4.5, 5.5), y=(55.5, 54.5)):
    grid(x, y, band=values).band.rename(longitude="x", latitude="y").rio.write_crs(crs).rio.to_raster(path)
    return path


def test_weibull_rasters_are_weighted_by_overlap(tmp_path):
    files = [raster(tmp_path / "weibull_a_150m.tif", [8, 12]), raster(tmp_path / "weibull_k_150m.tif", 2.5)]
    plots = write_layer(tmp_path / "p.geojson", {"a": shapely.box(4.9, 55.1, 5.3, 55.2), "far": rectangle(9, 55, 5, 5)})
    run = unit(plots=plots, wind=files)
    assert run["wind_roses"]["weibull_a", "weibull_k"].row(0) == approx((11, 2.5))
    assert run.results["reason"].to_list() == [None, "no wind data: the plot lies outside the grid"]


def test_a_projected_raster_rescales_a_rose(tmp_path, wind):
    means = raster(tmp_path / "mean.tif", [7, 9], "EPSG:32631", (490e3, 510e3), (6110e3, 6090e3))
    run = unit(plot={"lon": 3.1, "lat": 55}, wind=wind | {"rescale": {"file": means, "height_m": 150}})
    assert run.results["hub_wind_ms"][0] == approx(9)
    assert run["wind_roses"].filter(direction_deg=270)["frequency"][0] == approx(0.17)


def test_a_point_list_gives_its_nearest_point(tmp_path):
    points = write(tmp_path / "p.csv", "LONG,Y,Skala,weibull_k\n-355,55,8,2\n-354,55,12,2\n")
    source = {"file": points, "height_m": 150, "columns": {"weibull_a": "Skala", "lat": "Y"}}
    run = unit(plot={"lon": 5.9, "lat": 55}, wind=source)
    assert (run["wind_roses"]["weibull_a"][0], run["plots"]["wind_moved_km"][0]) == approx((12, 6.4), abs=0.01)


@pytest.mark.parametrize(
    "text",
    ["Hs/Tp,8,9,10\n1,10,20,10\n2,0,35,25\n", "hs_m,tp_s,hours\n1,8,876\n1,9,1752\n1,10,876\n2,9,3066\n2,10,2190\n"],
)
def test_a_converted_scatter_keeps_its_total_and_its_means(tmp_path, text):
    run = unit("rm3", wave={"file": write(tmp_path / "s.csv", text), "te_per_tp": 0.86})
    scatter = run["wave_scatters"]
    assert scatter["frequency"].sum() == approx(1)
    assert (scatter["frequency"] * scatter["te_s"]).sum() == approx(0.86 * 9.25, abs=0.1)
    assert run["plots"]["hs_m"][0] == approx(1.6)


@pytest.mark.slow
def test_wave_means_need_a_stated_distribution(tmp_path):
    means = write(tmp_path / "m.csv", "hs_m,te_s\n2.25,7.5\n")
    assert "means alone" in result("rm3", wave=means)["reason"]
    run = unit("rm3", wave={"file": means, "weibull_k": 2})
    assert "Weibull with shape 2" in run.results["notes"][0]
    assert run["wave_scatters"].filter(pl.col("hs_m") > 3)["frequency"].sum() == approx(
        np.exp(-np.pi / 4 * (3 / 2.25) ** 2), abs=1e-3
    )


@pytest.mark.parametrize(
    ("header", "value", "more"), [("speed (knots)", 3.88769, {}), ("speed", 200, {"unit": "cm/s"})]
)
def test_current_in_other_units(tmp_path, header, value, more):
    series = write_series(tmp_path / "t.csv", hours(end="2021-02-01"), **{header: value})
    assert result("rm1", tidal={"file": series} | more)["gross_mwh"] == approx(RM1_KW[2] * 8.76, rel=1e-4)


@pytest.mark.parametrize("level", [{"height_m": 7.5}, {"depth_m": 42.5}])
def test_a_histogram_is_moved_to_the_hub(tmp_path, level):
    histogram = {"file": write(tmp_path / "t.csv", "speed_ms,percent\n0.5,50\n1,50\n"), "exponent": 0.5}
    assert result("rm1", {"depth_m": 50}, tidal=histogram | level)["gross_mwh"] == approx(sum(RM1_KW.values()) * 4.38)


def test_a_grid_of_depth_averaged_current(tmp_path):
    flow = save(grid([5, 5.1], [55, 55.1], hours(end="2021-02-01"), uo=1.2, vo=-1.6), tmp_path / "t.nc")
    found = result(
        "rm1", {"lon": 5, "lat": 55, "depth_m": 30 * (8 / 7) ** 7}, tidal={"file": flow, "depth_averaged": True}
    )
    assert found["gross_mwh"] == approx(RM1_KW[2] * 8.76, rel=1e-5)


@pytest.mark.slow
def test_the_depth_range_excludes_or_takes_a_factor(tmp_path):
    sea = write_series(tmp_path / "w.csv", YEAR, hs_m=2.25, te_s=7.5)
    assert result("rm3", {"depth_m": 300}, wave=sea)["reason"].startswith("too deep")
    found = result({"device": "rm3", "outside_depth_factor": 0.9}, {"depth_m": 20}, wave=sea)
    assert found["gross_mwh"] == approx(0.9 * 78.8 * 8.76)


@pytest.mark.slow
def test_the_loss_chain_and_cost_lines_by_device(tmp_path):
    sea = write_series(tmp_path / "w.csv", YEAR, hs_m=2.25, te_s=7.5, wind_speed_150m=14)
    run = unit(
        {
            "name": "both",
            "capacity_mw": 50,
            "mix": [{"device": "iea-15mw", "share": 0.8}, {"device": "rm3", "share": 0.2}],
        },
        wind=sea,
        wave=sea,
        wakes={"model": "none"},
        losses={"transmission": 0.1, "availability": 0.05, "fouling": {"fraction": 0.2, "device": "wave"}},
        costs={
            "buoys": {"phase": "capex", "device": "rm3", "per": "unit", "amount": 1e6},
            "turbines": {"phase": "capex", "device": "wind", "amount": "1e6 * capacity_mw"},
            "cable": {"phase": "capex", "amount": "1e5 * capacity_mw"},
        },
        finance={"years": 20, "discount_rate": 0.05},
    )
    wind, wave = 3 * RATED_MW * 8760, 35 * 78.8 * 8.76  # 40 and 10 MW, rounded up
    assert run["parts"]["units", "gross_mwh", "captured_mwh", "delivered_mwh"].rows() == [
        approx((3, wind, 0.95 * wind, 0.855 * wind)),
        approx((35, wave, 0.76 * wave, 0.684 * wave)),
    ]
    assert run["cost_lines"]["amount"].to_list() == approx([35e6, 45e6, 1e5 * (45 + 35 * 0.286)])
    found = run.yields.sel(plot="a", device="both", scenario="base")
    assert float(found.gross_mwh - found.lost_mwh.sum()) == approx(float(found.net_mwh))


def test_weather_windows_against_a_plain_count():
    rough = np.random.default_rng(0).random(300) < 0.3
    starts = [not np.tile(rough, 2)[i : i + 4].any() for i in range(300)]
    waits = [(starts * 2)[i:].index(True) for i in range(300)]
    assert np.ravel(weather_windows(rough[None] - 0.5, 3, 12)) == approx([np.mean(starts), 3 * np.mean(waits)])


@pytest.mark.slow
def test_access_is_a_fact_for_formulas(tmp_path):
    hour = np.arange(8760) % 24
    sea = write_series(
        tmp_path / "w.csv", hours(), hs_m=np.where(hour < 6, 3, 1), te_s=7, wind_speed_10m=np.where(hour > 20, 20, 5)
    )
    access = {"hs_m": 1.5, "wind_ms": 12, "window_h": 4}
    run = unit(wind=sea, wave=sea, access=access, losses={"availability": "0.01 * access_wait_h"})
    assert run["plots"]["access_share", "access_wait_h"].row(0) == approx((12 / 24, 78 / 24))
    assert run["losses"].filter(loss="availability")["fraction"][0] == approx(0.0325)
