"""The windIO plant, as our own readers and as windIO and PyWake read it."""

import json
import lzma

import geopandas
import numpy as np
import polars as pl
import pytest
import shapely
from pytest import approx
from ruamel.yaml import YAML

from screening import screen
from screening.report.export import write_export
from screening.store.database import Database
from tests.helpers import HOSTILE, ROOT, SIMPLE, WINDY, hours, rectangle, refused, write_rose, write_yaml

PLOT = "NO"  # false, to a parser of YAML 1.1
SCENARIOS = {
    "base": None,
    "calm": {"wind": {"speed_factor": "90 %"}, "wakes.model": "gaussian"},
    "thin": {"wind.air_density": 1.15, "wakes.model": "turbopark", "devices.0.hub_height_m": 170},
    "other": {"devices.0.device": "iea-15mw", "devices.0.rated_kw": 15500},
}
NO_THRUST = {"name": HOSTILE[0], "device": "iea-10mw", "curve": [[3, 0], [7, 3000], [11, 10000], [25, 10000]]}
MIX = {"name": "mix", "mix": [{"device": "iea-15mw", "units": 4}, {"device": "iea-10mw", "units": 3}]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A plot with a hole and a margin that is excluded all around, and a rose with an empty sector."""
    rose = write_rose(tmp_path_factory.mktemp("wind") / "rose.csv", (0, 4, 5, 7, 8, 7, 8, 12, 13, 17, 9, 6))
    turned = pl.read_csv(rose).with_columns(pl.col("direction_deg") + 15)
    outline = rectangle(3, 55, 9, 7) - rectangle(3, 55, 1, 1)
    margin = rectangle(3, 55, 12, 12) - rectangle(3, 55, 8, 6)
    study = {
        "name": HOSTILE[2],
        "plots": geopandas.GeoDataFrame({"name": [PLOT], "depth_m": [35]}, geometry=[outline], crs=4326),
        "constraints": {"exclusions": {"margin": geopandas.GeoSeries([margin], crs=4326)}},
        "wind": {"file": rose, "height_m": 150},
        "devices": ["iea-15mw", NO_THRUST, MIX],
        "layout": {"spacing_d": [6, 5], "substation_mw": 200},
        "scenarios": SCENARIOS | {"turned": {"wind.data": turned}},
        "output": {"report_plots": 0},
    }
    return screen(study)


def export(run, path, *cases):
    with Database(run.database) as database:
        remarks = write_export(database, path, None, {}, cases)
    return YAML(typ="safe", pure=True).load(path), remarks


def row(run, device, scenario):
    return run.results.filter(device=device, scenario=scenario).row(0, named=True)


CASES = [("iea-15mw", name) for name in ("base", "calm", "thin", "turned")] + [(HOSTILE[0], "base"), ("mix", "base")]


@pytest.mark.slow
@pytest.mark.parametrize(("device", "scenario"), CASES)
def test_our_readers_get_the_same_farm_back(run, tmp_path, device, scenario):
    _, remarks = export(run, path := tmp_path / "plant.yaml", f"{PLOT},{device},{scenario}")
    parts = [part | {"device": path, "name": i, "turbine_type": i} for i, part in enumerate(MIX["mix"])]
    again = {"plots": path, "wind": path, "layout": {"method": "given", "file": path}, "output": {"report_plots": 0}}
    again["devices"] = [{"name": "mix", "mix": parts} if device == "mix" else path]
    again["wakes"] = {"model": (SCENARIOS.get(scenario) or {}).get("wakes.model", "jensen")}
    back, own = screen(again), row(run, device, scenario)
    figures = ("units", "capacity_mw", "usable_km2", "gross_mwh", "net_mwh")
    assert back.results.select(figures).row(0) == approx([own[name] for name in figures], rel=2e-3)
    positions = run["positions"].filter(device=device, scenario=scenario)
    assert np.sort(back["positions"]["lon"]) == approx(np.sort(positions["lon"]), abs=1e-6)
    assert len(remarks) == (scenario == "thin")


def test_exclusions_substations_and_cables(run, tmp_path):
    system, _ = export(run, tmp_path / "plant.yaml", f"{PLOT},iea-15mw")
    site, farm, own = system["site"], system["wind_farm"], row(run, "iea-15mw", "base")

    def area_km2(part):
        return sum(shapely.Polygon(zip(ring["x"], ring["y"], strict=True)).area for ring in part["polygons"]) / 1e6

    assert (area_km2(site["boundaries"]), area_km2(site["exclusions"])) == approx((63, 63 - 48 + 1), rel=2e-3)
    assert site["name"] == PLOT and site["bathymetry"]["depth"] == [35] * own["units"]
    stations = [each["electrical_substation"] for each in farm["electrical_substations"]]
    assert len(stations) > 1 and sum(station["capacity"] for station in stations) == own["capacity_mw"]
    places = [farm["layouts"][0]["coordinates"], *(station["coordinates"] for station in stations)]
    nodes = np.concatenate([np.column_stack([place["x"], place["y"]]) for place in places])
    start, end, _ = np.array(farm["electrical_collection_array"]["edges"]).T
    assert sorted(start) == list(range(own["units"]))
    straight_km = np.hypot(*(nodes[start] - nodes[end]).T).sum() / 1000
    assert 1.05 * straight_km == approx(own["array_cable_km"], rel=0.03)  # with slack, and bends around the hole


@pytest.mark.slow
def test_the_turbines_of_a_farm_with_buoys_on_a_plot_without_an_outline(tmp_path):
    units = pl.DataFrame({"x_m": [0, 2000, 900], "y_m": [0, 0, 900], "device": ["iea-15mw", "iea-15mw", "rm3"]})
    study = {
        "plots": {"rows": [WINDY | {"depth_m": 50}]},
        "wind": {"height_m": 150},
        "wave": pl.DataFrame({"time": hours(step=6).astype("datetime64[ms]"), "hs": 2.0, "te": 8.0}),
        "devices": [{"name": "mix", "mix": [{"device": "iea-15mw", "units": 2}, {"device": "rm3", "units": 1}]}],
        "layout": {"method": "given", "file": units},
    }
    system, remarks = export(screen(study), tmp_path / "plant.yaml")
    placed, ring = system["wind_farm"]["layouts"][0]["coordinates"], system["site"]["boundaries"]["polygons"][0]
    assert len(placed["x"]) == 2 and "crs" not in placed and "wave or tidal units are left out" in remarks[0]
    assert shapely.contains_xy(shapely.Polygon(zip(ring["x"], ring["y"], strict=True)), placed["x"], placed["y"]).all()


def test_cases_that_cannot_be_a_plant(run, tmp_path):
    path = tmp_path / "plant.yaml"
    with refused("holds one plant"):
        export(run, path, f"{PLOT},iea-15mw", f"{PLOT},mix")
    with refused("changes devices.0.device"):
        export(run, path, f"{PLOT},iea-15mw,other")
    table = screen(SIMPLE | {"constraints": {"max_depth_m": 40}})
    for cases, message in (([], "No case has"), (["A,iea-15mw"], "no wind turbines at"), (["B,iea-15mw"], "excluded")):
        with refused(message):
            export(table, path, *cases)


def test_the_database_of_a_release(tmp_path):
    for stored in ROOT.glob("tests/promises/*/results.duckdb.xz"):
        (path := tmp_path / "results.duckdb").write_bytes(lzma.decompress(stored.read_bytes()))
        with Database(path) as database:
            write_export(database, tmp_path / "plant.yml", None, {}, [])
            farm = YAML(typ="safe", pure=True).load(tmp_path / "plant.yml")["wind_farm"]
            sql = "SELECT units FROM results WHERE plot = ? AND device = ? AND scenario = ?"
            assert len(farm["layouts"][0]["coordinates"]["x"]) == database.value(sql, *farm["name"].split(" / "))


def pywake_gwh(system, folder):
    """Gross and waked energy. PyWake has a reader for the resource, which it wants in a file of its own."""
    from py_wake import NOJ
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
    from py_wake.literature.turbopark import Nygaard_2022
    from py_wake.site import XRSite
    from py_wake.wind_turbines import WindTurbine
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    site = XRSite.from_iea37_ontology_yml(write_yaml(folder / "wind.yaml", system["site"]["energy_resource"]))
    own = system["wind_farm"]["turbines"]
    power, thrust = own["performance"]["power_curve"], own["performance"]["Ct_curve"]
    curves = PowerCtTabular(power["power_wind_speeds"], power["power_values"], "W", thrust["Ct_values"])
    turbine = WindTurbine(own["name"], own["rotor_diameter"], own["hub_height"], curves)
    deficit = system["attributes"]["analysis"]["wind_deficit_model"]
    k = deficit.get("wake_expansion_coefficient", {}).get("k_a")
    model = {
        "Jensen": lambda: NOJ(site, turbine, k=k, ct2a=ct2a_mom1d),
        "Bastankhah2014": lambda: Bastankhah_PorteAgel_2014(site, turbine, k=k),
        "TurbOPark": lambda: Nygaard_2022(site, turbine),
    }[deficit["name"]]()
    at = system["wind_farm"]["layouts"][0]["coordinates"]
    flow = model(at["x"], at["y"], wd=np.arange(360), ws=np.arange(2.25, 30, 0.5))
    return float(flow.aep(with_wake_loss=False).sum()), float(flow.aep().sum())


@pytest.mark.parametrize(("device", "scenario"), CASES)
def test_windio_validates_it_and_pywake_finds_the_same_energy(run, tmp_path, device, scenario):
    windio = pytest.importorskip("windIO")
    pytest.importorskip("py_wake")
    import yaml

    export(run, path := tmp_path / "plant.yaml", f"{PLOT},{device},{scenario}")
    system = windio.validate(path, "plant/wind_energy_system")
    assert json.dumps(yaml.safe_load(path.read_text())) == json.dumps(system)
    if device != "mix":  # PyWake's reader knows no axis of height
        own = row(run, device, scenario)
        assert pywake_gwh(system, tmp_path) == approx((own["gross_mwh"] / 1e3, own["net_mwh"] / 1e3), rel=3e-3)
