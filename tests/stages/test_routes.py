"""Routed exports in whole studies."""

import numpy as np
import polars as pl
import pytest
import shapely
from pytest import approx

from screening import screen
from screening.study.addresses import merge
from tests.electrical.scenes import MAINLAND, Scene
from tests.helpers import GEOD, refused, shared, write, write_layer, write_yaml
from tests.readers.test_windio import box, site

SCENE = Scene(turn_deg=20)
LENGTHS = ["export_km", "export_sea_km", "export_land_km", "export_crossed_km"]
GIVEN = {"given": {"units": 10, "capacity_mw": 150, "gross_mwh": 6e5}, "export": {"method": "routed"}}


def layer(path, *flat, **columns):
    return write_layer(path, {f"s{i}": SCENE.shape(shape) for i, shape in enumerate(flat)}, **columns)


def row(name, x, y, **columns):
    ((lon, lat),) = SCENE.points([(x, y)])
    return {"plot": name, "lon": lon, "lat": lat} | columns


def codes(run, plot):
    return {code for code in run["notes"].filter(plot=plot)["code"] if code.startswith("route")}


@pytest.fixture
def study(tmp_path):
    """A plot 30 km off a straight shore, with a node 10 km inland."""
    coast, nodes = layer(tmp_path / "coast.json", MAINLAND), layer(tmp_path / "n.json", shapely.Point(0, -10))
    base = GIVEN | {"plots": {"rows": [row("A", 0, 30)]}, "coast": coast, "grid_nodes": nodes}
    return lambda **changes: screen(merge(base, changes))


def test_a_given_yield_is_routed_from_the_centre_and_the_factor_multiplies(study):
    run = study(export={"route_factor": 1.1})
    assert run.results[LENGTHS].row(0) == approx((44, 33, 11, 0), abs=0.03)
    (cable,) = run["cables"].filter(kind="export").iter_rows(named=True)
    assert (cable["load_mw"], cable["length_km"]) == approx((150, 44), abs=0.03)
    assert not codes(run, "A")


def test_a_large_farm_has_the_mean_of_its_substations_routes(study, tmp_path):
    plots = {"rows": None, "file": layer(tmp_path / "plots.json", shapely.box(-8, 20, 8, 80), weibull_a=[11])}
    run = study(
        given=None,
        plots=plots,
        devices=["iea-15mw"],
        wind={"height_m": 150},
        wakes={"model": "none"},
        export={"land_price": 1},
    )
    stations = run["substations"]
    ((lon, lat),) = SCENE.points([(0, -10)])
    straight_km = [GEOD.inv(lon, lat, *place)[2] / 1000 for place in stations["lon", "lat"].rows()]
    assert len(stations) > 1
    assert run["cables"].filter(kind="export").sort("substation")["length_km"].to_list() == approx(straight_km, 0.002)
    assert run.results["export_km"][0] == approx(np.average(straight_km, weights=stations["capacity_mw"]), 0.002)


@pytest.mark.slow
def test_stated_lengths_stay_and_a_plot_without_a_position_keeps_the_straight_one(study):
    rows = [row("A", 0, 30, export_km=7), {"plot": "B", "distance_km": 12}, row("C", 0, 50, distance_km=1)]
    run = study(plots={"rows": rows})
    assert run.results.sort("plot")["export_km"].to_list() == approx([7, 12, 60], abs=0.03)
    assert (codes(run, "A"), run["cables"]["plot"].to_list()) == ({"route_stated"}, ["C"])
    assert study(plots={"rows": rows[:2]}).results.sort("plot")["export_km"].to_list() == [7, 12]


def test_exclusions_are_crossed_or_passed_by_their_own_prices(study, tmp_path):
    exclusions = {
        "lane": {"file": layer(tmp_path / "lane.json", shapely.LineString([(-200, 5), (200, 5)])), "buffer_m": 1000},
        "reef": {"file": layer(tmp_path / "reef.json", shapely.box(-15, 10, 15, 11))},
    }
    scenarios = {"priced": {}, "barred": {"export.crossing_prices.reef": "never"}}
    run = study(constraints={"exclusions": exclusions}, scenarios=scenarios, grid_nodes=None)
    lengths = dict(zip(run.results["scenario"], run.results[LENGTHS].rows(), strict=True))
    assert lengths["priced"] == approx((30, 30, 0, 3), abs=0.03)
    assert lengths["barred"] == approx((np.hypot(15, 19) + 11, np.hypot(15, 19) + 11, 0, 2), abs=0.05)
    crossed = run["notes"].filter(code="route_crosses").sort("scenario", "subject")
    assert crossed["scenario", "subject", "value"].rows() == [
        ("barred", "lane", 2),
        ("priced", "lane", 2),
        ("priced", "reef", 1),
    ]
    assert "route_to_shore" in codes(run, "A")


def test_only_a_plot_that_is_shut_in_is_excluded(study, tmp_path):
    ring = {"file": layer(tmp_path / "ring.json", shapely.Point(0, 30).buffer(9).boundary), "buffer_m": 100}
    run = study(
        plots={"rows": [row("A", 0, 30), row("B", 0, 50)]},
        constraints={"exclusions": {"ring": ring}},
        export={"crossing_price": "never"},
    )
    reasons = dict(run.results["plot", "reason"].rows())
    assert reasons == {"A": "no export route to a grid node that does not cross ring", "B": None}
    assert run["cables"]["plot"].to_list() == ["B"]


def test_a_windio_site_has_its_own_exclusions(tmp_path):
    """A band of 2 km lies between the site's centre and a node due west."""
    plots = write_yaml(tmp_path / "site.yaml", site(exclusions={"polygons": [box(1, 3)]}))
    nodes = write(tmp_path / "nodes.csv", "lon,lat\n2.5,55.09\n")
    run = screen(GIVEN | {"plots": plots, "grid_nodes": nodes, "export": {"method": "routed", "crossing_price": 1}})
    assert run.results["export_crossed_km"][0] == approx(2, abs=0.03)


@pytest.mark.slow
def test_countries_of_sea_alone_still_tell_whose_a_node_is(study, tmp_path):
    seas = layer(tmp_path / "seas.json", shapely.box(-200, 0, 5, 99), shapely.box(5, 0, 200, 99), country=["W", "E"])
    nodes = layer(tmp_path / "two.json", shapely.Point(30, -10), shapely.Point(-75, -10))
    scenarios = {"own": {}, "any": {"export.own_country": False}}
    run = study(countries=seas, grid_nodes=nodes, scenarios=scenarios, export={"land_price": 1})
    assert dict(run.results["scenario", "export_km"].rows()) == approx({"own": 85, "any": 50}, rel=0.002)
    assert codes(study(countries=seas, grid_nodes=layer(tmp_path / "e.json", shapely.Point(30, -10))), "A") == {
        "route_abroad"
    }


@pytest.mark.slow
def test_a_route_does_not_depend_on_the_batch(study):
    plots = {"rows": [row(f"p{i}", 37 * i - 90, 5 + 31 * i) for i in range(5)]}
    together, apart = (study(plots=plots, output={"batch_plots": most}).results.sort("plot") for most in (9, 1))
    assert together[LENGTHS].equals(apart[LENGTHS])


def test_bad_settings_are_named(study, tmp_path):
    reef = {"exclusions": {"reef": {"file": layer(tmp_path / "reef.json", shapely.box(-15, 10, 15, 11))}}}
    with refused(r'export.crossing_prices.reefs is not one of constraints.exclusions. Did you mean "reef"'):
        study(constraints=reef, export={"crossing_prices": {"reefs": 2}})
    with refused("export.crossing_price .*never"):
        study(export={"crossing_price": "avoid"})
    with refused("export.crossing_price .*1"):
        study(export={"crossing_price": 0.5})
    with refused("coast holds only points"):
        study(coast=write(tmp_path / "coast.csv", "lon,lat\n3,55\n"))


@pytest.mark.slow
def test_the_atlas_leads_neither_abroad_nor_to_another_farms_platform(monkeypatch):
    monkeypatch.setenv("SCREENING_ATLAS", str(shared("data")))
    places = {"Canaries": (-13.6, 28.3), "Belgium": (3.0, 51.6), "Germany": (6.2, 53.95), "Maine": (-69.5, 43.3)}
    rows = [{"plot": name, "lon": lon, "lat": lat} for name, (lon, lat) in places.items()]
    run = screen(GIVEN | {"plots": {"rows": rows}, "countries": "atlas:countries", "grid_nodes": "atlas:grid_nodes"})
    ends = {plot: shapely.from_wkb(line).coords[-1] for plot, line in run["cables"]["plot", "geometry"].rows()}
    assert ends["Canaries"][0] < -13.8  # Fuerteventura, not Morocco
    assert ends["Germany"][0] > 7.1  # east of the Ems
    assert ends["Belgium"][1] < 51.37
    assert run["notes"].filter(pl.col("code") == "route_to_shore")["plot"].sort().to_list() == ["Canaries", "Maine"]


@pytest.mark.slow
def test_a_water_polygon_gives_the_route_that_the_world_shoreline_gives(tmp_path):
    nodes = write(tmp_path / "nodes.csv", "lon,lat\n7.3,53.13\n")
    study = GIVEN | {"plots": {"rows": [{"plot": "A", "lon": 6.6, "lat": 54.3}]}, "grid_nodes": nodes}
    fine, coarse = screen(study | {"coast": shared("data/context/sns_waterbody.shp")}), screen(study)
    assert fine.results["export_km"][0] == approx(coarse.results["export_km"][0], rel=0.03)
    assert fine.results["export_sea_km"][0] == approx(coarse.results["export_sea_km"][0], rel=0.15)
