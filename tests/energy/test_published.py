"""Layouts, wakes and yields against published figures and PyWake, on the files as their producers saved them."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from screening import screen
from screening.resource import weibull
from tests.helpers import reference, refused, shared, write

ONE_UNIT = {"plots": {"rows": [{"plot": "site"}]}, "layout": {"method": "count", "units": 1}}
NORA3 = "wave/NORA3_wind_wave_lon1.32_lat53.324_20000101_20001231.csv"
MEDITERRANEAN = "wave/med-hcmr-*.nc"
EMODNET = "sites/EMODnet_HA_Energy_WindFarms_pg_20230605.shp"
OWEM_UNITS = {  # worksheet 2
    "nordex-n80": [364, 337, 366, 239, 63, 54, 40, 74, 38, 107, 270],
    "vestas-v90": [287, 266, 289, 189, 49, 42, 32, 58, 30, 85, 213],
    "ge-3.6": [215, 199, 217, 141, 37, 32, 24, 44, 22, 63, 160],
    "repower-5m": [147, 136, 148, 96, 25, 22, 16, 30, 15, 43, 109],
}


def on_real_data(**study):
    return screen(study | {"data_dir": shared("data")})


def turbine(given):
    curve = {"wind_speed_ms": given["wind_speed_m_s"], "power_kw": given["power_kw"], "ct": given["ct"]}
    sizes = {key: given[key] for key in ("rotor_diameter_m", "hub_height_m")}
    return {"name": "turbine", "kind": "wind", "rated_kw": max(given["power_kw"]), "curve": curve} | sizes


def test_owem_baltic():
    results = screen("baltic").results
    assert {name: results.filter(device=name)["units"].to_list() for name in OWEM_UNITS} == OWEM_UNITS
    l5 = results.filter(plot="L5", device="repower-5m").row(0, named=True)
    assert l5["hub_wind_ms"] == approx(9.6055, abs=1e-4)
    assert l5["gross_mwh"] / 109 == approx(21_602, rel=0.002)
    assert l5["net_mwh"] == approx(l5["gross_mwh"] * 0.95**2)
    assert results.filter(device="repower-5m")["capex"].sum() == approx(6177.95e6)


def test_owem_weibull_worksheets():
    plots = {"rows": [{"plot": "a", "weibull_a": 8.28, "weibull_k": 1.97}]}
    run = screen(ONE_UNIT | {"plots": plots, "wind": {"height_m": 105}, "devices": ["vestas-v90"]})
    assert run.results["gross_mwh"][0] == approx(8393, rel=0.002)
    expected = {"mean_ms": 7.340, "variance": 15.128, "median_ms": 6.874, "skewness": 0.651, "excess_kurtosis": 0.284}
    expected |= {"q10_ms": 2.642, "q90_ms": 12.644}
    assert run["wind_roses"].select(list(expected)).row(0, named=True) == approx(expected, abs=1e-3)


def test_modified_maximum_likelihood():
    a, k = weibull.fit(np.array([2.0, 6, 10, 14, 18]), np.array([0.10, 0.30, 0.35, 0.20, 0.05]))
    assert (a, k) == approx((10.36696, 2.38239), abs=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(3))
def test_wakes_match_pywake(number, tmp_path):
    farm = reference("wakes")["farms"][number]
    rose = pl.DataFrame(farm["rose"]).rename({"sector_centre_deg": "direction_deg", "weibull_a_m_s": "weibull_a"})
    rose.write_csv(tmp_path / "rose.csv")
    pl.DataFrame({"plot": "site", "x_m": farm["x_m"], "y_m": farm["y_m"]}).write_csv(tmp_path / "layout.csv")
    models = {"jensen": "jensen_momentum", "gaussian": "bastankhah2014_linear", "turbopark": "turbopark2022"}
    run = screen(
        ONE_UNIT
        | {
            "data_dir": tmp_path,
            "wind": {"file": "rose.csv", "height_m": farm["turbine"]["hub_height_m"]},
            "devices": [turbine(farm["turbine"])],
            "layout": {"method": "given", "file": "layout.csv"},
            "scenarios": {model: {"wakes.model": model} for model in models},
        }
    )
    for result in run.results.to_dicts():
        expected = farm["results"][models[result["scenario"]]]
        assert result["wake_loss"] == approx(expected["wake_loss"], abs=2e-4)  # a fifth of what is promised
        assert result["gross_mwh"] / 1000 == approx(expected["gross_aep_gwh"], rel=0.003)
        each = 1 - np.array(expected["net_aep_per_turbine_gwh"]) * farm["n_turbines"] / expected["gross_aep_gwh"]
        assert run["positions"].filter(scenario=result["scenario"])["wake_loss"].to_numpy() == approx(each, abs=3e-4)


@pytest.mark.slow
def test_borssele_from_its_windio_files():
    system = {"file": "windio_borssele/ROWP_Regular_System.yaml", "crs": "EPSG:25831"}
    result = on_real_data(
        plots=system,
        wind={"file": system["file"]},
        bathymetry={"file": "windio_borssele/Bathymetry.nc", "crs": "EPSG:25831", "missing": 70},
        devices=["windio_borssele/IEA37_10MW_turbine.yaml"],
        layout={"method": "given", "file": system},
        wakes={"model": "jensen", "k": 0.04},
    ).results.row(0, named=True)
    assert result["units"] == 74 and 17 < result["depth_m"] < 41
    assert result["net_mwh"] == approx(3_385_510, rel=0.005)


@pytest.mark.slow
def test_horns_rev_from_twelve_years_of_era5():
    run = on_real_data(
        plots={"file": EMODNET, "id": "NAME", "where": "NAME = 'Horns Rev I'"},
        wind={"file": "wind/era5_horns_rev/*.nc"},
        devices=[turbine(reference("wakes")["farms"][0]["turbine"])],
        layout={"method": "count", "units": 80},
    )
    result = run.results.row(0, named=True)
    assert 9.30 < result["hub_wind_ms"] < 9.50 and 725e3 < result["gross_mwh"] < 752e3
    years = run["yearly_energy"]
    assert years["year"].to_list() == list(range(1997, 2009))
    assert years["gross_mwh"].mean() == approx(result["gross_mwh"], rel=1e-3)
    assert result["yearly_spread"] == approx(years["gross_mwh"].std() / years["gross_mwh"].mean())


@pytest.mark.parametrize(
    ("device", "source", "mwh"),
    [
        ("rm3", {"wave": "wave/Humboldt_California_Wave Resource _SAM CSV.csv"}, 639.8),
        ("rm3", {"wave": "wave/PacWave-South_Oregon_Wave-Resource.csv"}, 818.0),
        ("rm3", {"wave": {"file": NORA3, "period": "tp"}}, 161.2),  # the reference takes Te as 0.903 Tp
        ("rm3", {"wave": MEDITERRANEAN, "plots": {"rows": [{"plot": "a", "lon": 25.917, "lat": 37.104}]}}, 190.6),
        ("rm1", {"tidal": "measurements/Tidal_resource_timeseries.csv"}, 2843),
    ],
)
def test_wave_and_tidal_yields(device, source, mwh):
    assert on_real_data(**ONE_UNIT | source, devices=[device]).results["gross_mwh"][0] == approx(mwh, rel=0.005)


@pytest.mark.slow
def test_pelamis_on_its_uneven_axes_is_near_an_hourly_sum():
    from scipy.interpolate import RegularGridInterpolator

    path = shared("data/devices/Machine_Pelamis_Performance.csv")
    pelamis = {"name": "pelamis", "kind": "wave", "rated_kw": 750, "matrix": path, "spacing_m": [500, 500]}
    matrix, sea = np.genfromtxt(path, delimiter=","), pl.read_csv(shared(f"data/{NORA3}"), skip_rows=2)
    power = RegularGridInterpolator((matrix[1:, 0], matrix[0, 1:]), matrix[1:, 1:], bounds_error=False, fill_value=0)
    found = on_real_data(**ONE_UNIT, wave=NORA3, devices=[pelamis]).results["gross_mwh"][0]
    assert found == approx(power(sea["hs", "tp"].to_numpy()).mean() * 8.76, rel=0.04)  # bins against hours


def test_a_storm_is_no_climate():
    study = ONE_UNIT | {"plots": {"rows": [{"plot": "a", "lon": 3.5, "lat": 53}]}, "devices": ["rm3"]}
    with refused(r"2\.8 days, which is too short to be a climate.*wave.accept: \[short_record\]"):
        on_real_data(**study, wave="wave/ERA5_DutchCoast.nc")
    result = on_real_data(**study, wave={"file": "wave/ERA5_DutchCoast.nc", "accept": "short_record"}).results
    assert result["gross_mwh"][0] > 0 and "too short" in result["notes"][0]


@pytest.mark.slow
def test_a_mix_on_a_real_concurrent_year(tmp_path):
    sea = pl.read_csv(shared(f"data/{NORA3}"), skip_rows=2)
    price = 100 - 4 * sea["wind_speed_100m"]
    write(tmp_path / "prices.csv", sea.select("time", price=price).write_csv())
    parts = [{"device": "iea-15mw", "units": 2, "hub_height_m": 250}, {"device": "rm3", "units": 30}]
    mixes = [{"name": "mix", "mix": parts}, {"name": "limited", "mix": parts, "export_limit_mw": 25}]
    run = on_real_data(
        **ONE_UNIT,
        wind=NORA3,
        wave=NORA3,
        prices=tmp_path / "prices.csv",
        devices=parts + mixes,
        wakes={"model": "none"},
    )
    wind, wave, mix, limited = run.results.to_dicts()
    assert mix["net_mwh"] == approx(wind["net_mwh"] + wave["net_mwh"]) and mix["kind"] == "mixed"
    curve, matrix = run["power_curves"].filter(device="mix"), run["power_matrices"].filter(device="mix")
    wind_mw = 2e-3 * np.interp(sea["wind_speed_250m"], curve["speed_ms"], curve["power_kw"], 0, 0)
    cells = {(int(hs / 0.5), int(te)): kw for hs, te, kw in matrix["hs_m", "period_s", "power_kw"].iter_rows()}
    wave_mw = [30e-3 * cells.get((int(hs / 0.5), int(0.903 * tp)), 0) for hs, tp in sea["hs", "tp"].iter_rows()]
    sent = np.minimum(wind_mw + wave_mw, 25)
    assert limited["net_mwh"] == approx(sent.mean() * 8760, rel=1e-3)
    assert limited["cable_use"] == approx(sent.mean() / 25, rel=1e-3)
    assert limited["capture_price"] == approx(np.average(price, weights=sent), rel=1e-3)
    assert wind["capture_price"] == approx(np.average(price, weights=wind_mw), rel=1e-5)


@pytest.mark.slow
def test_europe():
    """With one device of its four, which take minutes."""
    run = screen("europe", set={"data_dir": shared("data"), "devices": ["iea-22mw"], "output.report_plots": 0})
    results, plots = run.results, run["plots"]
    assert len(results) == 531 and plots["plot"].n_unique() == 531
    assert results.filter(pl.col("net_mwh") > 0)["plot"].n_unique() >= 440
    assert (results["reason"].is_null() == (results["status"] == "ok")).all()
    assert ((plots["area_km2"] / plots["AREA_SQKM"] - 1).abs() < 0.005).mean() >= 0.95
    assert (plots["distance_km"] - plots["COAST_DIST"] / 1000).abs().median() < 1
    assert len(run["positions"]) == results["units"].sum()
    assert results.filter(pl.col("units") > 9)["wake_loss"].min() > 0
