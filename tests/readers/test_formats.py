"""The field's formats, on small synthetic files."""

import zipfile

import geopandas
import numpy as np
import pytest
import shapely
from pytest import approx

from screening import screen
from screening.readers.layers.plots import read_plots
from screening.study.settings.inputs import Plots
from tests.helpers import grid, hours, rectangle, refused, save, write, write_layer

BOX = rectangle(3, 55, 10, 10)


def at_a_point(**study):
    plots = {"rows": [{"plot": "a", "lon": 3.1, "lat": 55.1, "weibull_a": 10}]}
    layout = {"method": "count", "units": 1}
    return screen(
        {"plots": plots, "wind": {"height_m": 150}, "devices": ["iea-15mw"], "layout": layout} | study
    ).results


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "kml", "fgb", "parquet", "zip", "kmz"])
def test_vector_formats(tmp_path, suffix):
    layer = geopandas.GeoDataFrame({"Name": ["Fanø"]}, geometry=[BOX], crs="EPSG:4326")
    inner = {"zip": "shp", "kmz": "kml"}.get(suffix, suffix)
    layer = layer if inner == "kml" else layer.to_crs("EPSG:3035")
    path = tmp_path / f"inner.{inner}"
    layer.to_parquet(path) if inner == "parquet" else layer.to_file(path, driver="KML" if inner == "kml" else None)
    if inner != suffix:
        with zipfile.ZipFile(path := tmp_path / f"outer.{suffix}", "w") as archive:
            for part in tmp_path.glob("inner.*"):
                archive.write(part, f"folder/{part.name}")
    found = read_plots(Plots(file=path))
    assert found.frame["plot"][0] == "Fanø" and found.shapes[0].bounds == approx(BOX.bounds, abs=2e-4)


def test_a_geopackage_with_several_layers_is_a_question(tmp_path):
    for name in ("leases", "parks"):
        geopandas.GeoDataFrame({"name": [name]}, geometry=[BOX], crs="EPSG:4326").to_file(
            tmp_path / "a.gpkg", layer=name
        )
    with refused("holds the layers leases, parks"):
        read_plots(Plots(file=tmp_path / "a.gpkg"))
    assert read_plots(Plots(file=tmp_path / "a.gpkg", layer="parks")).frame["plot"][0] == "parks"


def test_geojson_in_metres_needs_its_crs(tmp_path):
    path = write_layer(tmp_path / "p.geojson", {"a": shapely.box(495e3, 6095e3, 505e3, 6105e3)})
    with refused("Set `crs`"):
        read_plots(Plots(file=path))
    assert read_plots(Plots(file=path, crs="EPSG:32631")).shapes[0].centroid.x == approx(3)


def test_a_layer_cannot_be_another_kind_of_file(tmp_path):
    for name in ("p.geojson", "p.kml"):
        with refused("cannot be read|is not KML"):
            read_plots(Plots(file=write(tmp_path / name, "<OGRVRTDataSource><!-- <kml --></OGRVRTDataSource>")))


@pytest.mark.slow
def test_an_archive_cannot_leave_its_folder_or_explode(tmp_path):
    for name, content, message in (
        ("../escaped.csv", "plot\na", "outside its folder"),
        ("a.csv", "0" * 200_000_000, "limit"),
    ):
        with zipfile.ZipFile(path := tmp_path / f"{len(content)}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, content)
        with refused(message):
            read_plots(Plots(file=path))


@pytest.mark.slow
def test_zarr_and_packed_values(tmp_path):
    data = grid([3, 4], [55, 56], hours(step=12), u150=6, v150=8)
    data.to_zarr(tmp_path / "w.zarr", consolidated=False)
    packing = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 5, "_FillValue": -32767}
    data.to_netcdf(tmp_path / "w.nc", engine="netcdf4", encoding={"u150": packing})
    for name in ("w.zarr", "w.nc"):
        assert at_a_point(wind=tmp_path / name)["hub_wind_ms"][0] == approx(10)


def test_sam_s_wind_file(tmp_path):
    head = "1,city,st,country,2012,55,3,0,1,8760\nmade up\nTemperature,Speed,Direction\nC,m/s,Degrees\n150,150,150\n"
    assert at_a_point(wind=write(tmp_path / "w.srw", head + "10,9,270\n" * 8760))["hub_wind_ms"][0] == approx(9)


@pytest.mark.slow
def test_esri_ascii_and_either_sign_of_depth(tmp_path):
    text = "ncols 2\nnrows 2\nxllcorner 2\nyllcorner 54\ncellsize 1\nNODATA_value -9999\n-9999 -35\n-20 -25\n"
    sources = [{"file": write(tmp_path / "d.asc", text), "crs": "EPSG:4326"}]
    for name, sign in (("elevation", -1), ("depth", 1), ("depth", -1), ("bathymetry", 1)):
        sources.append(save(grid([3, 4], [55, 56], **{name: sign * 35}), tmp_path / f"{name}{sign}.nc"))
    sources.append(write(tmp_path / "d.csv", "lon,lat,depth (ft)\n3.1,55.101,114.83\n3.5,55,10\n"))
    assert [at_a_point(bathymetry=source)["depth_m"][0] for source in sources] == approx([35] * 6, abs=0.01)


def test_a_sign_that_is_in_doubt_is_a_question(tmp_path):
    path = save(grid([3, 4], [55, 56], bathymetry=np.array([[35, 80], [300, -60]])), tmp_path / "d.nc")
    with refused("Set bathymetry.positive"):
        at_a_point(bathymetry=path)
    assert at_a_point(bathymetry={"file": path, "positive": "down"})["depth_m"][0] == 35


def test_a_damaged_grid_is_named(tmp_path):
    path = save(grid([3, 4], [55, 56], hours(), u150=6, v150=8), tmp_path / "w.nc")
    path.write_bytes(path.read_bytes()[:3000])
    with refused("w.nc cannot be read"):
        at_a_point(wind=path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Feature"', '"feature"', "feature 1 needs"),
        ("[[[3.0, 55.0]", '[[["3.0", "55.0"]', "feature 1 has a faulty geometry"),
        ('"Polygon"', '"Area"', "feature 1 has a faulty geometry"),
        ('"features"', '"features": [], "other"', "no plot is in it"),
    ],
)
def test_no_feature_of_a_geojson_is_skipped(tmp_path, old, new, message):
    path = write_layer(tmp_path / "plots.geojson", {"A": shapely.box(2, 55, 3, 56), "B": shapely.box(4, 55, 5, 56)})
    with refused(message):
        read_plots(Plots(file=write(path, path.read_text().replace(old, new, 1))))
