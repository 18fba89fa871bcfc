"""windIO's sites, farms and resources, on small synthetic files."""

import zipfile

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy.special import gamma

from screening import screen
from screening.cli.pack import pack_study
from screening.readers.grids import windio
from screening.readers.layers.features import read_features
from screening.readers.layers.plots import read_plots
from screening.readers.layers.positions import read_layout
from screening.study.loading.inheritance import load_study
from screening.study.settings.farm import ExistingFarms
from screening.study.settings.inputs import Layer, Plots
from tests.helpers import WINDY, hours, refused, save, write, write_rose, write_yaml

UTM = "+proj=utm +zone=31 +datum=WGS84 +units=m +no_defs"
SECTORS = [0, 90, 180, 270]
MEAN = 10 * gamma(1 + 1 / 2.2)


def box(west_km, east_km, **more):
    x = [495_000 + 1000 * km for km in (west_km, east_km, east_km, west_km)]
    return {"x": x, "y": [6_100_000, 6_100_000, 6_110_000, 6_110_000], **more}


def site(**more):
    return {"name": "site", "boundaries": {"polygons": [box(0, 10, crs=UTM)]}, **more}


def row_of_units(north_km, count=3, **more):
    x = [497_000 + 2000 * i for i in range(count)]
    return {"coordinates": {"x": x, "y": [6_100_000 + 1000 * north_km] * count, "crs": UTM}, **more}


def turbine(mw):
    speeds = {"cutin_wind_speed": 4, "rated_wind_speed": 11, "cutout_wind_speed": 25}
    sizes = {"hub_height": 150, "rotor_diameter": 240}
    return {"name": f"{mw} MW", "performance": {"rated_power": mw * 1e6, **speeds}, **sizes}


@pytest.fixture
def run(tmp_path):
    def screened(**study):
        wind = {"file": write_rose(tmp_path / "rose.csv"), "height_m": 150}
        plots = study.get("plots") or write_yaml(tmp_path / "site.yaml", site())
        base = {"plots": plots, "wind": wind, "devices": ["iea-15mw"], "wakes": {"model": "none"}}
        return screen(base | study)

    return screened


@pytest.mark.slow
def test_a_site_keeps_its_exclusions_clear(run, tmp_path):
    path = write_yaml(tmp_path / "s.yaml", site(exclusions={"polygons": [box(0, 5)]}))
    found = run(plots=path)
    assert found["plots"]["area_km2", "usable_km2"].row(0) == approx((100, 50), rel=2e-3)
    assert found["constraints"]["removed_km2"].to_list() == approx([50], rel=2e-3)
    assert found["positions"]["lon"].min() > 3  # the middle of the site is the zone's meridian
    named = run(plots=path, constraints={"exclusions": {"own": path}})
    assert named["plots"]["usable_km2"][0] == approx(50, rel=2e-3)
    assert "its exclusions are used, not its boundaries" in named.results["notes"][0]


@pytest.mark.slow
def test_exclusions_belong_to_their_own_site_and_its_tiles(run, tmp_path):
    circle = {"circle": {"center": {"x": 500_000, "y": 6_105_000}, "radius": 2000}}
    files = [write_yaml(tmp_path / "a.yaml", site(exclusions=circle)), write_yaml(tmp_path / "b.yaml", site())]
    plots = run(plots={"file": files, "tiles": {"area_km2": 26, "min_share": 0}})["plots"]
    usable = [plots.filter(plots["plot"].str.starts_with(name))["usable_km2"].sum() for name in "ab"]
    assert usable == approx([100 - 4 * np.pi, 100], rel=2e-3)


def test_a_site_states_its_crs(tmp_path):
    path = write_yaml(tmp_path / "s.yaml", site(roads=[1]))
    for crs in (None, "EPSG:32631", "EPSG:25831"):
        assert read_plots(Plots(file=path, crs=crs)).shapes[0].centroid.x == approx(3)
    assert read_plots(Plots(file=path)).unused == ["roads"]
    with refused("zone=31 .*but `crs` says WGS 84 / UTM zone 32N"):
        read_plots(Plots(file=path, crs="EPSG:32632"))


def test_a_part_that_is_not_needed_may_be_missing(tmp_path):
    path = write_yaml(tmp_path / "s.yaml", site())
    write(path, path.read_text() + "energy_resource: !include lost.yaml\n")
    assert read_plots(Plots(file=path)).unused == ["energy_resource"]
    with refused("includes .*lost.yaml, which does not exist"):
        windio.resource(path)


@pytest.mark.slow
def test_several_farms_stand_together(run, tmp_path):
    farms = [{"name": name, "layouts": [row_of_units(km)]} for name, km in (("N", 8), ("M", 5), ("S", 2))]
    path = write_yaml(tmp_path / "f.yaml", farms)
    results = run(layout={"method": "given", "file": path}).results
    assert results["units"][0] == 9 and "3 farms stand together" in results["notes"][0]
    assert len(read_layout(Layer(file=path, layer="M")).table) == 3
    assert len(read_layout(Layer(file=path, where="farm <> 'M'")).table) == 6


@pytest.mark.parametrize("second", ["2", "optimised"])
def test_several_layouts_are_alternatives(tmp_path, second):
    layouts = {"initial_layout": row_of_units(2), "optimised": row_of_units(5, 4)}
    path = write_yaml(tmp_path / "f.yaml", {"layouts": list(layouts.values()) if second == "2" else layouts})
    first = read_layout(Layer(file=path))
    assert len(first.table) == 3 and "of its 2 layouts" in first.notes[0].note
    assert [len(read_layout(Layer(file=path, layer=name)).table) for name in (second, "all")] == [4, 7]
    with refused("the layouts of"):
        read_layout(Layer(file=path, layer="third"))


def test_existing_farms_stand_where_their_system_says(tmp_path):
    path = write_yaml(tmp_path / "s.yaml", {"site": site(), "wind_farm": {"layouts": row_of_units(2)}})
    for layer, count in ((None, 3), ("boundaries", 1)):
        assert len(read_features(ExistingFarms(file=path, device="iea-15mw", layer=layer), "x").shapes) == count


def farm_of(tmp_path, types):
    farm = {"layouts": [row_of_units(5, 4, turbine_types=types)], "turbine_types": {0: turbine(10), 1: turbine(15)}}
    path = write_yaml(tmp_path / "farm.yaml", farm)
    return path, {"method": "given", "file": path}


@pytest.mark.slow
@pytest.mark.parametrize(("types", "mw"), [([1, 1, 1, 1], 60), ([0, 1, 1, 1], 55)])
def test_each_position_gets_its_turbine_type(run, tmp_path, types, mw):
    path, layout = farm_of(tmp_path, types)
    assert run(devices=[path], layout=layout).results["capacity_mw"][0] == mw


@pytest.mark.slow
def test_a_study_can_put_other_turbines_on_a_layout(run, tmp_path):
    path, layout = farm_of(tmp_path, [0, 1, 1, 1])
    parts = [{"device": "iea-22mw", "turbine_type": 0, "units": 1}, {"device": "iea-15mw", "units": 3}]
    with refused('units of the type "1"'):
        run(devices=[{"name": "mix", "mix": parts}], layout=layout)
    parts[1]["turbine_type"] = 1
    devices = [{"name": "mix", "mix": parts}, {"device": path, "turbine_type": "10 MW"}]
    results = run(devices=devices, layout=layout).results.sort("device")
    assert results["capacity_mw"].to_list() == [40, 67] and "stands on every position" in results["notes"][0]


def by_sector(value):
    return {"data": [value] * 4, "dims": ["wind_direction"]}


WEIBULL = {"sector_probability": by_sector(0.25), "weibull_a": by_sector(10), "weibull_k": by_sector(2.2)}
WEIBULL["wind_direction"] = SECTORS


def one_unit(wind, **more):
    study = {"plots": {"rows": [WINDY | {"lon": 3, "lat": 55.05}]}, "wind": wind, "devices": ["iea-15mw"]}
    return study | {"layout": {"method": "count", "units": 1}} | more


def resource(tmp_path, **fields):
    return write_yaml(tmp_path / "r.yaml", {"name": "r", "wind_resource": fields})


@pytest.mark.slow
def test_density_and_a_shear_of_zero(tmp_path):
    path = resource(tmp_path, **WEIBULL, shear={"alpha": 0, "h_ref": 90})
    stated = screen(one_unit({"file": path, "air_density": 1.15})).results
    path = resource(tmp_path, **WEIBULL, shear={"alpha": 0, "h_ref": 90}, density={"data": 1.15, "dims": []})
    own = screen(one_unit(path)).results
    assert own["hub_wind_ms"][0] == approx(MEAN) and own["gross_mwh"][0] == approx(stated["gross_mwh"][0])


@pytest.mark.slow
def test_a_series(tmp_path):
    time = [f"{step}+01:00" for step in hours(step=12)]
    winds = {"wind_speed": [8, 10] * 365, "wind_direction": [270] * 730, "density": {"data": 1.2, "dims": []}}
    path = resource(tmp_path, time=time, reference_height=150, operating="not read", **winds)
    assert screen(one_unit(path)).results["hub_wind_ms"][0] == approx(9)
    data = windio.resource(path)
    assert data.time.values[0] == np.datetime64("2020-12-31T23") and data.unused == ["wind_resource.operating"]
    with refused("holds numbers, not dates"):
        windio.resource(resource(tmp_path, time=list(range(730)), **winds))


@pytest.mark.slow
def test_an_included_netcdf_file_is_read_hashed_and_packed(tmp_path):
    def write_netcdf(scale):
        fields = {"sector_probability": 0.25, "weibull_a": scale, "weibull_k": 2.2, "z0": 0.1}
        variables = {name: ("wind_direction", [value] * 4) for name, value in fields.items()}
        save(xr.Dataset(variables, {"wind_direction": SECTORS, "height": 150}), tmp_path / "r.nc")

    path = write(tmp_path / "r.yaml", "wind_resource: !include r.nc\n")
    for scale in (10, 8):
        write_netcdf(scale)
        assert screen(one_unit(path), tmp_path / "out").results["hub_wind_ms"][0] == approx(MEAN * scale / 10)
    assert windio.resource(path).unused == ["z0"]
    pack_study(load_study(one_unit(path)), tmp_path / "p.zip")
    with zipfile.ZipFile(tmp_path / "p.zip") as archive:
        assert "inputs/r.nc" in archive.namelist()


@pytest.mark.slow
def test_a_resource_by_place_and_height(tmp_path):
    scale = {"data": [[[8, 10]], [[5, 6]]], "dims": ["x", "y", "height"]}
    places = {"x": [500_000, 530_000], "y": [6_100_000], "height": [50, 150]}
    path = resource(tmp_path, **WEIBULL | {"weibull_a": scale}, **places)
    assert screen(one_unit({"file": path, "crs": "EPSG:32631"})).results["hub_wind_ms"][0] == approx(MEAN)
    scale = {"data": [6, 10], "dims": ["wind_turbine"]}
    places = {"wind_turbine": [0, 1], "x": [530_000, 500_000], "y": [6_100_000] * 2, "height": [150, 150]}
    path = resource(tmp_path, **WEIBULL | {"weibull_a": scale}, **places)
    assert screen(one_unit({"file": path, "crs": "EPSG:32631"})).results["hub_wind_ms"][0] == approx(MEAN)


def test_a_table_with_a_calm_sector(tmp_path):
    table = {"data": [[0, 0], [1, 3], [1, 3], [2, 2]], "dims": ["wind_direction", "wind_speed"]}
    sectors = {"data": [0, 0.25, 0.25, 0.5], "dims": ["wind_direction"]}
    axes = {"wind_direction": SECTORS, "wind_speed": [6, 10], "reference_height": 150}
    path = resource(tmp_path, probability=table, sector_probability=sectors, **axes)
    assert screen(one_unit(path)).results["hub_wind_ms"][0] == approx(0.5 * 9 + 0.5 * 8)


def test_the_depths_of_a_site(tmp_path):
    depths = {"coordinates": {"x": [500_000, 501_000], "y": [6_100_000] * 2}, "depth": [30, 35]}
    data = windio.seabed(write_yaml(tmp_path / "s.yaml", site(bathymetry=depths)))
    assert data.depth.values.tolist() == [30, 35] and data.attrs["crs"] == UTM


@pytest.mark.slow
def test_a_series_at_the_turbines_of_its_system(tmp_path):
    speeds = {"data": [[8, 9, 10]] * 730, "dims": ["time", "wind_turbine"]}
    wind = {"time": [str(step) for step in hours(step=12)], "wind_speed": speeds, "reference_height": 150}
    system = {"site": site(energy_resource={"wind_resource": wind}), "wind_farm": {"layouts": row_of_units(5)}}
    path = write_yaml(tmp_path / "s.yaml", system)
    assert windio.resource(path).attrs["crs"] == UTM
    assert screen(one_unit({"file": path, "crs": UTM}, plots=path)).results["hub_wind_ms"][0] == approx(9)
