"""The tables that the map is drawn from."""

import numpy as np
import polars as pl
import pyproj
import pytest
import rioxarray  # noqa: F401
import shapely
import xarray as xr
from pytest import approx

from screening import screen
from screening.readers.grids.bathymetry import open_bathymetry
from screening.resource import soundings
from screening.siting.frame import Frame, thinned
from screening.study.settings.inputs import Bathymetry
from tests.helpers import AT_SEA, grid, rectangle, simple, write


def slope(lon, lat):
    return 50 + 10 * (lon - 3) + 5 * (lat - 55)


def sampled(path, *places):
    source = open_bathymetry(Bathymetry(file=[path]))
    return list(soundings.soundings(source, Frame(np.array([rectangle(*place, 4, 4) for place in places]))))


def write_grid(path, lon, lat):
    grid(lon, lat, depth=slope(lon[None], lat[:, None])).to_netcdf(path)
    return path


def step(patch):
    return patch["lon"][1] - patch["lon"][0]


def test_a_fine_grid_is_thinned_but_for_about_the_plots(tmp_path, monkeypatch):
    monkeypatch.setattr(soundings, "WIDE_SAMPLES", 2000)
    path = write_grid(tmp_path / "d.nc", np.arange(1, 5, 0.01), np.arange(57, 53, -0.01))
    wide, *close = sampled(path, (3, 55))
    assert len(wide) < 2400 and step(wide) == approx(0.09) and [step(each) for each in close] == approx([0.01] * 4)
    assert pl.concat(close)["lon"].min() < 2.9 and pl.concat(close)["lon"].max() > 3.1
    rows = pl.concat([wide, *close]).drop_nans()
    assert rows["depth_m"].to_numpy() == approx(slope(rows["lon"], rows["lat"]).to_numpy(), abs=0.06)


def test_a_projected_grid_and_a_list_of_points_are_sampled_where_they_have_data(tmp_path):
    x, y = np.arange(480e3, 520e3, 500), np.arange(6115e3, 6075e3, -500)
    lon, lat = pyproj.Transformer.from_crs(32631, 4326, always_xy=True).transform(*np.meshgrid(x, y))
    xr.DataArray(-slope(lon, lat), {"y": y, "x": x}).rio.write_crs(32631).rio.to_raster(tmp_path / "depth.tif")
    listed = pl.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "depth_m": slope(lon, lat).ravel()})
    listed.write_csv(tmp_path / "depth.csv")
    for name in ("depth.tif", "depth.csv"):
        rows = pl.concat(sampled(tmp_path / name, (3, 55))).drop_nans()
        assert len(rows) > 0.9 * lon.size and rows["lon"].min() == approx(lon.min(), abs=0.02)
        assert rows["depth_m"].to_numpy() == approx(slope(rows["lon"], rows["lat"]).to_numpy(), abs=0.2)


@pytest.mark.parametrize("first", [-180, 0])
def test_depth_runs_on_across_the_seam_of_a_world_grid(tmp_path, first):
    lon, lat = np.arange(first, first + 360, 0.5), np.arange(-30, 0, 0.5)
    grid(lon, lat, depth=100 + 50 * np.sin(np.radians(lon))).to_netcdf(tmp_path / "d.nc")
    [patch] = sampled(tmp_path / "d.nc", (first + 0.2, -17), ((first + 179.8) % 360 - 180, -17))
    assert np.ptp(patch["lon"].to_numpy()) < 10
    assert patch["depth_m"].to_numpy() == approx(100 + 50 * np.sin(np.radians(patch["lon"].to_numpy())), abs=0.06)


def test_thinning_keeps_to_its_budget_and_loses_no_shape():
    shapes = np.array([shapely.Point(3, 55).buffer(0.5, 5000), shapely.Point(4, 55).buffer(1e-6)])
    large, speck = thinned(shapes, 500)
    assert shapely.get_num_coordinates(large) <= 500 and large.area == approx(shapes[0].area, rel=0.001)
    assert speck.contains(shapely.Point(4, 55))


def test_only_exclusions_near_the_plots_are_kept_and_a_bad_cell_far_off_stops_nothing(tmp_path, wind):
    wrecks = {"file": write(tmp_path / "w.csv", "lon,lat\n3.2,55\n6,55\n"), "buffer_m": 1000}
    lon, lat = np.arange(1, 7, 0.01), np.arange(54, 56, 0.05)
    depth = grid(lon, lat, depth=40)
    depth["depth"][-1, -1] = 90_000
    depth.to_netcdf(tmp_path / "d.nc")
    changes = {"bathymetry": tmp_path / "d.nc", "constraints": {"exclusions": {"wrecks": wrecks}}}
    run = screen(simple(plots={"rows": [AT_SEA]}, wind=wind, **changes))
    [zone] = shapely.from_wkb(run.query("SELECT ST_AsWKB(geometry) AS wkb FROM exclusions")["wkb"].to_numpy())
    assert zone.centroid.coords[0] == approx((3.2, 55), abs=1e-4) and run.results["status"].to_list() == ["ok"]
