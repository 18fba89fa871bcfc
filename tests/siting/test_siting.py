"""Plots, constraints, layouts, cables and neighbours."""

import geopandas
import numpy as np
import polars as pl
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.distance import pdist

from screening import screen
from screening.energy.wakes import Turbines, waked_power
from screening.siting.lattice import Lattice
from screening.siting.plots import unique_names
from screening.study.settings.farm import Wakes
from tests.helpers import GEOD, device, grid, rectangle, refused, save, shared, simple, write, write_layer, write_rose

SQUARE = rectangle(3, 55, 12, 12)
UTM = "EPSG:32631"


@pytest.fixture
def farm(tmp_path, wind):
    def run(shapes=None, **study):
        plots = write_layer(tmp_path / "plots.geojson", shapes or {"a": SQUARE})
        return screen({"plots": plots, "wind": wind, "devices": ["iea-15mw"]} | study)

    return run


def metres(shapes, crs="EPSG:4326", to=UTM):
    return geopandas.GeoSeries(shapes, crs=crs).segmentize(0.01 if crs == "EPSG:4326" else 1000).to_crs(to)


def points(positions):
    return shapely.points(positions["lon", "lat"].to_numpy())


def test_names_are_made_unique():
    assert unique_names(["A", "", "A", "A (2)", None]) == ["A", "plot-2", "A (3)", "A (2)", "plot-5"]


def test_a_plain_table_has_a_stand_in_lattice_and_a_generic_thrust(wind):
    rows = [{"plot": "NO", "area_km2": 50, "Status": "open"}, {"plot": "tiny", "area_km2": 0.1}, {"plot": "blank"}]
    run = screen({"plots": {"rows": rows}, "wind": wind, "devices": ["repower-5m"]})
    first = run.results.row(0, named=True)
    assert first["units"] == round(50 / (70 * 0.126**2)) and 0.03 < first["wake_loss"] < 0.12
    assert "stand-in lattice" in first["notes"] and "generic" in first["notes"]
    assert run.results["reason"].to_list()[1:] == ["no unit fits", "no outline, area or number of units"]
    assert run["plots"]["Status"][0] == "open" and run["positions"].is_empty()


def test_rows_are_turned_to_the_prevailing_wind(farm):
    run = farm()
    x, y = (np.unique(run["positions"][axis].round(3)) for axis in ("x_m", "y_m"))
    assert run.results["bearing_deg"][0] == 270
    assert np.diff(x) == approx(2400) and np.diff(y) == approx(1680)


@pytest.mark.slow
def test_stagger_setback_and_cap(farm):
    staggered = farm(layout={"stagger": True, "setback_m": 1500})["positions"]
    assert np.diff(np.unique(staggered["y_m"].round(3))) == approx(840)
    assert metres(points(staggered)).distance(metres([SQUARE.boundary])[0]).min() > 1499
    assert farm(layout={"capacity_mw": 100}).results["units"][0] == 6
    assert farm(layout={"method": "count", "capacity_mw": 100}).results["units"][0] == 7
    tidal = {"given": {"units": "ceil(170 / 1.2)", "capacity_mw": "1.2 * units", "gross_mwh": 1}}
    assert screen(tidal).results["units"][0] == 142


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(0, 10_000), st.booleans(), st.sampled_from([0, 300, 900]), st.sampled_from([None, "units"]))
def test_units_keep_their_spacing_and_stay_out_of_exclusions(tmp_path_factory, seed, stagger, buffer_m, search):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("random")

    def scattered(count):
        return rng.uniform((2.85, 54.85), (3.15, 55.15), (count, 2))

    outline = shapely.concave_hull(shapely.MultiPoint(scattered(25)), 0.4)
    zones = {"reef": shapely.MultiPoint(scattered(3)).convex_hull}
    zones |= {"pipe": shapely.LineString(scattered(3)), "wreck": shapely.Point(scattered(1)[0])} if buffer_m else {}
    positions = screen(
        {
            "plots": write_layer(folder / "p.geojson", {"a": outline}),
            "wind": {"file": write_rose(folder / "r.csv", rng.random(12)), "height_m": 100},
            "devices": ["dtu-10mw"],
            "layout": {"spacing_d": [6, 4], "stagger": stagger, "search": search},
            "constraints": {
                "exclusions": {"all": {"file": write_layer(folder / "x.geojson", zones), "buffer_m": buffer_m}}
            },
        }
    )["positions"]
    units = metres(points(positions))
    assert len(units) > 20 and shapely.contains(outline, points(positions)).all()
    assert pdist(units.get_coordinates()).min() / 0.9996 > 4 * 178.3 - 0.01
    assert units.distance(metres(list(zones.values())).union_all()).min() / 0.9996 > buffer_m


def test_constraints_report_what_each_removes(farm, tmp_path):
    zones = {"west": shapely.box(2, 54, 3, 56), "unused": shapely.box(2, 54, 9, 56)}
    reserve = {"file": write_layer(tmp_path / "x.geojson", zones), "where": "name = 'west'"}
    seabed = save(grid([2.5, 3.5], [54.5, 55.5], elevation=[[-70], [-30]]), tmp_path / "d.nc")
    shapes = {"a": SQUARE, "gone": rectangle(2.5, 55.2, 5, 5)}
    run = farm(shapes, bathymetry=seabed, constraints={"exclusions": {"reserve": reserve}, "max_depth_m": 60})
    assert run["constraints"].filter(plot="a")["removed_km2"].to_list() == approx([72, 72], rel=0.002)
    assert run.results["usable_km2", "depth_m"].row(0) == approx((36, 50), rel=0.002)
    assert run.results["reason"][1] == "no area is left after reserve"
    assert set(run["positions"]["depth_m"]) == {30}


def test_limits_on_distance_cut_a_band(farm, tmp_path):
    shore = write_layer(tmp_path / "c.geojson", {"shore": shapely.LineString([(2, 54.8), (4, 54.8)])})
    result = farm(coast=shore, constraints={"min_distance_km": 20, "max_distance_km": 25}).results.row(0, named=True)
    assert result["distance_km"] == approx(GEOD.inv(3, 54.8, 3, SQUARE.bounds[1])[2] / 1000, rel=1e-4)
    assert result["usable_km2"] == approx(5 * 12, rel=0.01)


def test_a_constraint_layer_needs_a_crs_and_lines_a_buffer(farm, tmp_path):
    metres([SQUARE.boundary]).to_file(tmp_path / "x.shp")
    with refused("buffer_m is missing"):
        farm(constraints={"exclusions": {"cables": tmp_path / "x.shp"}})
    (tmp_path / "x.prj").unlink()
    with refused("constraints.exclusions.cables cannot be used: .*x.shp has no coordinate system"):
        farm(constraints={"exclusions": {"cables": tmp_path / "x.shp"}})


def test_each_unit_is_priced_at_its_own_depth(farm, tmp_path):
    seabed = save(grid([2.5, 3.5], [54.5, 55.5], depth=[[20], [50]]), tmp_path / "d.nc")
    piles = {"piles": {"phase": "capex", "amount": "units * unit_depth_m ^ 2"}}
    run = farm(bathymetry=seabed, costs=piles, finance={"years": 20, "discount_rate": 0.05})
    assert run.results["capex"][0] == approx(np.where(run["positions"]["lat"] < 55, 20**2, 50**2).sum())


def test_distances_to_ports_and_grid_nodes(farm, tmp_path):
    places = write(tmp_path / "n.csv", "Name,Latitude,Longitude,voltage\nnear,55.2,3,110\nfar,54.5,3,380\n")
    run = farm(ports=places, grid_nodes={"file": places, "where": "voltage > 200"}, export={"route_factor": 1.2})
    near, far = (GEOD.inv(3, 55, 3, lat)[2] / 1000 - 6 for lat in (55.2, 54.5))
    assert run["plots"]["port_km", "grid_km", "export_km"].row(0) == approx((near, far, 1.2 * far), abs=0.005)


@pytest.mark.parametrize("shape", ["square", "hexagon"])
def test_tiles_cover_an_area_once(farm, tmp_path, shape):
    sea = write_layer(tmp_path / "sea.geojson", {"sea": rectangle(3, 55, 50, 40)})
    plots = farm(plots={"file": sea, "tiles": {"shape": shape, "area_km2": 50, "min_share": 0}})["plots"]
    assert plots["area_km2"].sum() == approx(2000, rel=1e-4) and plots["area_km2"].median() == approx(50, rel=1e-4)
    outlines = shapely.from_wkb(plots["geometry"].to_numpy())
    assert shapely.union_all(outlines).area == approx(shapely.area(outlines).sum())


@pytest.mark.slow
def test_a_search_finds_more_and_a_query_the_best_spacing(farm):
    scenarios = {"base": {}, "units": {"layout.search": "units"}, "energy": {"layout.search": "energy"}}
    strip = shapely.affinity.rotate(shapely.box(2.85, 54.98, 3.15, 55.02), 20)
    run = farm({"a": strip}, scenarios=scenarios | {"close": {"layout.spacing_d": [5, 5]}})
    base, units, energy, _ = run.results.to_dicts()
    assert units["units"] > base["units"] and energy["net_mwh"] >= units["net_mwh"]
    assert run.query("best-spacing")["scenario"].to_list() == ["close"]


def test_positions_from_a_point_layer(farm, tmp_path):
    layer = {"1": shapely.Point(3, 55), "2": shapely.Point(3.02, 55), "elsewhere": shapely.Point(8, 55)}
    run = farm(layout={"method": "given", "file": write_layer(tmp_path / "u.geojson", layer)})
    assert run["positions"]["lon"].to_list() == approx([3, 3.02])


def test_the_parts_of_a_mix_keep_clear_of_each_other(farm, tmp_path):
    mix = {"name": "mix", "mix": [{"device": "iea-15mw", "share": 0.95}, {"device": "rm3", "share": 0.05}]}
    run = farm(devices=[mix], wave=write(tmp_path / "s.csv", "Hs/Te,7.5,8.5\n2.25,50,50\n"))
    assert run["parts"]["units"].to_list() == [40, int(40 * 15 / 19 / 0.286)]
    assert pdist(run["positions"]["x_m", "y_m"].to_numpy()).min() >= 300


def test_the_shortest_network(farm):
    shapes = {name: rectangle(3, lat, 3, 3) for name, lat in (("a", 55), ("c", 56), ("b", 55.4))}
    links = farm(shapes, network=["a", "b", "c"])["network"]
    assert links["from_plot", "to_plot"].rows() == [("a", "b"), ("b", "c")]
    assert links["length_km"].sum() == approx(GEOD.inv(3, 55, 3, 56)[2] / 1000)


@pytest.mark.parametrize("model", ["jensen", "gaussian", "turbopark"])
def test_the_lattice_path_equals_the_general_one(model):
    area = shapely.Point(0, 0).buffer(5000).union(shapely.box(3e4, 2e4, 3.4e4, 2.5e4))
    units = Lattice(1500, 1100, 247, stagger=True).fill(area, shapely.get_coordinates(area), "test")
    group, sectors = [(device("iea-15mw"), np.column_stack(units[:2]))], np.arange(12) * 30.0
    fast, plain = (
        waked_power(Turbines.of(group, on), Wakes(model=model), sectors)[0] for on in (np.column_stack(units[2:]), None)
    )
    assert fast == approx(plain, abs=1)  # kW


@pytest.mark.slow
def test_two_plots_lose_what_one_farm_does(farm, tmp_path):
    halves = {"west": shapely.box(2.8, 54.95, 3, 55.05), "east": shapely.box(3, 54.95, 3.2, 55.05)}
    common = {"wakes": {"model": "turbopark"}, "layout": {"setback_m": 600}}
    apart = farm(halves, **common, neighbours={"portfolio": True}, output={"batch_plots": 1})
    apart["positions"].select("lon", "lat").write_csv(tmp_path / "u.csv")
    whole = {"a": shapely.union_all(list(halves.values()))}
    together = farm(whole, wakes=common["wakes"], layout={"method": "given", "file": tmp_path / "u.csv"})
    results = apart.results.sort("plot")
    assert 1 - results["net_mwh"].sum() / results["gross_mwh"].sum() == approx(
        together.results["wake_loss"][0], abs=1e-4
    )
    assert results["neighbour_loss"][0] > results["neighbour_loss"][1] > 0.005  # the east plot is downwind

    apart["positions"].filter(plot="west").select("lon", "lat").write_csv(tmp_path / "u.csv")
    existing = {"existing": {"file": tmp_path / "u.csv", "device": "iea-15mw"}}
    beside = farm({"east": halves["east"]}, **common, neighbours=existing).results
    assert beside["neighbour_loss"][0] == approx(results["neighbour_loss"][0], abs=1e-6)


@pytest.mark.slow
def test_overlapping_and_distant_plots_are_no_neighbours(farm, tmp_path):
    shapes = {"a": SQUARE, "over": rectangle(3.1, 55, 12, 12), "far": rectangle(4, 55, 6, 6)}
    assert farm(shapes, neighbours={"portfolio": True}).results["neighbour_loss"].to_list() == [0, 0, 0]
    built = {
        "file": write_layer(tmp_path / "built.geojson", {"b": SQUARE}, mw=[300]),
        "device": "nrel-5mw",
        "capacity_mw": "mw",
    }
    losses = farm(shapes, neighbours={"existing": built, "range_km": 70}).results["neighbour_loss"]
    assert losses[0] == losses[1] == 0 < losses[2]


@pytest.mark.slow
def test_the_german_eez_in_tiles():
    data = shared("data")
    run = screen("german-eez", set={"data_dir": data})
    built, positions = run.results.filter(status="ok"), run["positions"]
    assert len(built) > 150 and 90 < built["lcoe"].median() < 150
    assert built["neighbour_loss"].median() > 0.05
    assert positions.filter(
        pl.col("lon").is_between(8.3, 9), pl.col("lat").is_between(54.2, 55)
    ).is_empty()  # the Wadden Sea
    assert {"HVAC", "HVDC"} <= set(built["export_type"]) and {"monopile", "jacket"} <= set(built["foundation"])
    assert run["plots"]["port_km", "grid_km"].null_count().row(0) == (0, 0)
    assert run.results.filter(pl.col("reason").str.contains("after reserves")).height > 10
    reserves = geopandas.read_file(data / "context/MPA_NorthSea_Shapes.shp")
    assert metres(points(positions), to=reserves.crs).distance(reserves.union_all()).min() > 499
    assert (
        min(pdist(farm["x_m", "y_m"].to_numpy()).min(initial=2e3) for farm in positions.partition_by("plot")) > 959.99
    )


def test_a_rule_leaves_a_plot_out_by_its_name():
    results = screen(simple(constraints={"leave_out": {"unknown": "port_km > 1", "deep": "depth_m > 40"}})).results
    assert dict(results["plot", "reason"].rows()) == {"A": None, "B": "left out by the rule deep"}
    with refused('constraints.leave_out.deep uses "depth"'):
        screen(simple(constraints={"leave_out": {"deep": "depth > 40"}}))
