"""The atlas, from a bare layer to a ranking."""

import json
import zipfile

import numpy as np
import polars as pl
import pytest
import shapely
import xarray as xr
from pytest import approx

from screening import InputError, atlas, screen
from screening.cli.pack import pack_study
from screening.readers.packed import open_study
from screening.resource import weibull
from screening.resource.blend import _sector_shape
from screening.resource.shelter import land_share
from screening.siting.plots import prepare_plots
from screening.study.loading.inheritance import load_study
from tests.helpers import WINDY, cli, shared, write, write_rose, write_yaml

pytestmark = pytest.mark.usefixtures("own_atlas")

SEAS = {
    "us": (-71, 40.8),
    "taiwan": (119.95, 24.1),
    "australia": (147.2, -38.8),
    "brazil": (-38.8, -3.1),
    "hole": (3.2, 56),
    "rim": (5, 56),
    "bothnia": (19.5, 62),
    "fiji": (179.97, -17.6),
    "pacific": (-140, 20),
}
HORNS_REV = {"plot": "a", "lon": 7.75, "lat": 55.5}
ONE = {"extends": "atlas", "plots": {"rows": [HORNS_REV]}, "devices": ["iea-15mw"], "neighbours": None}
ONE |= {"layout": {"method": "count", "units": 1}, "output": {"report_plots": 0}}


def write_boxes(path, corners):
    shapes = {name: shapely.box(lon, lat, lon + 0.08, lat + 0.05) for name, (lon, lat) in corners.items()}
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in shapes.items()
    ]
    return write(path, json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.fixture(scope="module")
def world(tmp_path_factory, own_atlas):
    return screen(write_boxes(tmp_path_factory.mktemp("world") / "leases.geojson", SEAS))


def case(run, plot):
    return run.results.filter(plot=plot, device="iea-15mw").row(0, named=True)


@pytest.mark.parametrize(
    ("plot", "country", "bearings"),
    [
        ("us", "US", (225, 270, 315)),
        ("taiwan", "TW", (0, 45)),
        ("australia", "AU", (225, 270)),
        ("brazil", "BR", (90, 135)),
    ],
)
def test_a_bare_layer_is_ranked_in_any_sea(world, plot, country, bearings):
    """The westerlies, the north-east monsoon and the south-east trades."""
    row = case(world, plot)
    rose = world["wind_roses"].filter(plot=plot)
    assert rose["direction_deg"][(rose["frequency"] * rose["weibull_a"] ** 3).arg_max()] in bearings
    assert 0.35 < row["capacity_factor"] < 0.62 and 50 < row["lcoe"] < 160
    assert 0.75 * row["p50_mwh"] < row["p90_mwh"] < 0.95 * row["p50_mwh"]
    assert world["plots"].filter(plot=plot)["country_code"].item() == country


def test_a_bare_layer_s_results_say_whose_costs_they_have(world):
    assert "Europe's costs" in world["run"]["description"].item()


def test_what_does_not_reach_is_not_stretched(world):
    plots = world["plots"]
    assert plots.filter(plot="us")["grid_km"].item() is None and plots.filter(plot="bothnia")["hs_m"].item() is None
    assert (
        case(world, "us")["export_km"] > case(world, "us")["distance_km"] and case(world, "us")["export_land_km"] == 0
    )
    assert "no grid nodes within 400 km" in case(world, "us")["notes"]
    assert "does not reach" in case(world, "pacific")["reason"]
    stand_ins = world["notes"].filter(plot="bothnia", device="iea-15mw", code="stand_in")
    assert set(stand_ins["subject"]) == {"wind rose", "Weibull shape"} and stand_ins["value"].min() > 200
    assert case(world, "fiji")["status"] == "ok"


def test_the_hole_in_the_north_sea_is_filled_at_the_level_of_its_rim(world):
    assert case(world, "hole")["hub_wind_ms"] == approx(case(world, "rim")["hub_wind_ms"], rel=0.02)
    assert "no mean wind here" in case(world, "hole")["notes"] and "no mean" not in case(world, "rim")["notes"]


@pytest.mark.slow
def test_at_horns_rev_it_is_close_to_twelve_years_of_era5():
    era5 = {"file": shared("data/wind/era5_horns_rev") / "*.nc", "sectors": 8}
    ours, theirs = screen(ONE), screen(ONE | {"wind": era5})
    assert ours.results["gross_mwh"].item() == approx(theirs.results["gross_mwh"].item(), rel=0.05)
    shares = [run["wind_roses"].sort("direction_deg")["frequency"].to_list() for run in (ours, theirs)]
    assert shares[0] == approx(shares[1], abs=0.025)


@pytest.mark.slow
def test_a_plot_far_from_land_has_the_raster_s_own_speed_and_air():
    """The German Bight has 1.248 kg/m3 at sea level, and 1 % less at 100 m."""
    raster = xr.load_dataarray(shared("data/wind/GWA_mean_ERA5_pixel.tif"), engine="rasterio")
    study = ONE | {"plots": {"rows": [{"plot": "a", "lon": 6.125, "lat": 55}]}}
    study |= {"devices": [{"device": "iea-10mw", "hub_height_m": 100}]}
    own, thin = (screen(study | {"wind": {"air_density": rho}}).results for rho in (None, 1.236))
    assert own["hub_wind_ms"].item() == approx(float(raster.sel(x=[6, 6.25], y=55).mean()), rel=1e-4)
    assert own["gross_mwh"].item() == approx(
        thin["gross_mwh"].item(), rel=2e-3
    )  # 1.248 at sea level, less 1 % by 100 m


def test_sectors_together_keep_the_overall_variance():
    frequency, relative = np.array([[0.6, 0.4]]), np.array([[1.2, 0.7]])
    k = _sector_shape(np.array([2.0]), frequency, relative)
    rng = np.random.default_rng(1)
    speeds = rng.weibull(k[0], 400_000) * rng.choice(weibull.scale_for_mean(relative[0], k[0]), 400_000, p=frequency[0])
    assert speeds.std() / speeds.mean() == approx(np.sqrt(4 / np.pi - 1), rel=5e-3)  # Rayleigh's


def test_the_share_of_land_off_a_straight_coast():
    """At d km from a half plane, land starts after d / cos t at the angle t, and weighs exp(-d / (10 cos t))."""
    km = np.array([3, 10, 100])
    frame = pl.DataFrame({"plot": list("abcd"), "lon": [*(-1.345 - km / 79.7), 10], "lat": [44.2, 44.2, 44.2, 22]})
    angle = np.radians(np.arange(-89.5, 90))
    expected = np.exp(-km[:, None] / (10 * np.cos(angle))).mean(axis=1) / 2
    shore_gap = land_share(prepare_plots(frame.with_columns(pl.col("lon") + 0.04), np.full(4, None), None, [])[0])
    assert shore_gap == approx([*expected, 0], abs=0.03)  # the coast of Les Landes, and the Sahara


@pytest.mark.parametrize("order", [["atlas", "mine.yaml"], ["mine.yaml", "atlas"]])
def test_a_named_source_replaces_the_atlas_s_whole(tmp_path, order):
    mine = {"wind": {"file": write_rose(tmp_path / "r.csv"), "height_m": 150}, "bathymetry": "depth.nc", "wave": "w.nc"}
    write_yaml(tmp_path / "mine.yaml", mine)
    plain = load_study(write_yaml(tmp_path / "plain.yaml", ONE | {"extends": "mine.yaml"})).base
    study = load_study(write_yaml(tmp_path / "s.yaml", ONE | {"extends": order, "ports": None})).base
    assert (study.wind, study.wave, study.bathymetry) == (plain.wind, plain.wave, plain.bathymetry)
    assert study.ports is None and study.grid_nodes is not None


@pytest.mark.slow
def test_what_the_plots_state_outranks_the_atlas(tmp_path):
    stated = {"depth_m": 33, "grid_km": 7, "Country": "Mine", "weibull_a": 12}
    layer = json.loads(write_boxes(tmp_path / "p.geojson", {"a": (7.5, 55.5)}).read_text())
    layer["features"][0]["properties"] |= stated
    run = screen(write(tmp_path / "p.geojson", json.dumps(layer)))
    assert run["plots"]["depth_m", "Country", "country_code"].row(0) == (33, "Mine", "DK")
    assert set(run["positions"]["depth_m"]) == {33} and set(run.results["export_km"]) == {7}
    assert "weibull_a is not used" in run.results["notes"][0]


@pytest.mark.slow
def test_the_atlas_s_rose_serves_another_wind_and_another_rose_the_atlas_s(tmp_path):
    taiwan = {"plots": {"rows": [{"plot": "a", "lon": 120, "lat": 24.1, "wind_speed_ms": 9}]}}
    own_speed = screen(ONE | taiwan | {"wind": {"file": None, "height_m": 150, "rose": "atlas:wind"}}).results
    assert own_speed["bearing_deg", "hub_wind_ms"].row(0) == approx((45, 9))
    rose = write(tmp_path / "r.csv", "direction_deg,frequency\n0,10\n90,10\n180,70\n270,10\n")
    plain, turned = screen(ONE).results, screen(ONE | {"wind": {"rose": rose}}).results
    assert turned["bearing_deg", "hub_wind_ms"].row(0) == approx((180, plain["hub_wind_ms"].item()), rel=1e-5)


@pytest.mark.slow
def test_init_writes_the_study_that_a_bare_layer_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layer = write_boxes(tmp_path / "O'Brien: {lease} #1.geojson", {"a": (7.5, 55.5)})
    cli("init", "in/here", "--plots", layer.name)
    with zipfile.ZipFile("layer.zip", "w") as archive:
        archive.write(layer, "layer.geojson")
    pack_study(open_study(layer, {}), tmp_path / "packed.zip")
    first, *others = (screen(study).results for study in (layer, "in/here/study.yaml", "layer.zip", "packed.zip"))
    assert first["status"].to_list() == ["ok", "ok"] and all(other.equals(first) for other in others)
    assert zipfile.ZipFile("packed.zip").namelist() == ["study.yaml", f"inputs/{layer.name}"]
    assert "does not exist" in cli("init", "other", "--plots", "none.shp", code=2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wind": "atlas:wnd"}, 'is not in the atlas. Did you mean "wind"'),
        ({"wind": "atlas:depth"}, "atlas:depth holds no wind data"),
        ({"wind": {"height_m": 150}}, "is 150, but atlas:wind says 100 m"),
        ({"access": {"hs_m": 1.5}}, "series"),
        ({"countries": "atlas:ports"}, "must say which is `country`"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        screen(ONE | change)


@pytest.mark.slow
def test_a_folder_that_lacks_the_atlas_is_named_and_data_dir_serves(tmp_path, monkeypatch):
    monkeypatch.setenv(atlas.VARIABLE, str(tmp_path))
    with pytest.raises(InputError, match="SCREENING_ATLAS"):
        screen(ONE)
    assert screen(ONE | {"data_dir": shared("data")}).results["status"].item() == "ok"


@pytest.mark.slow
def test_p90_follows_the_quality_of_the_data(tmp_path):
    era5 = shared("data/wind/era5_horns_rev") / "*.nc"
    scenarios = {"long": {"wind": era5}, "short": {"wind": {"file": era5, "years": 2000}}}
    scenarios |= {"means": {"wind": {"file": "atlas:wind/GWA_mean_ERA5_pixel.tif", "height_m": 100}}}
    results = screen(ONE | {"extends": ["atlas", "europe-2026"], "scenarios": scenarios}).results
    share = dict(results.select("scenario", pl.col("p90_mwh") / pl.col("p50_mwh")).iter_rows())
    assert share["long"] > share["short"] > 0.85 and share["long"] > share["means"] > 0.85


@pytest.mark.slow
def test_the_template_needs_neither_the_atlas_nor_a_position():
    study = {"extends": "europe-2026", "plots": {"rows": [WINDY]}, "wind": {"height_m": 150}, "devices": ["iea-15mw"]}
    run = screen(study | {"layout": {"method": "area"}})
    row, losses = run.results.row(0, named=True), dict(run["losses"]["loss", "fraction"].iter_rows())
    assert row["p90_mwh"] < row["p50_mwh"] and row["npv"] is not None
    assert losses["blockage"] == approx(0.06 * row["wake_loss"])
