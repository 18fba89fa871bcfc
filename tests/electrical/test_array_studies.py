"""Array networks in whole studies, and their tables."""

import numpy as np
import polars as pl
import pytest
import shapely
from pytest import approx

from screening import screen
from tests.electrical.checks import assert_no_crossings
from tests.helpers import GEOD, rectangle, shared, simple, write, write_layer

CABLES = "SELECT * REPLACE (ST_AsWKB(geometry) AS geometry) FROM cables WHERE kind = 'array' ORDER BY plot, from_unit"


@pytest.mark.slow
def test_built_farms_need_about_as_much_cable_as_optiwindnet_finds(tmp_path, wind):
    peer = pl.read_csv(shared("reference/array-cables.csv")).rename({"wind_farm": "plot"})
    built = pl.read_csv(shared("data/turbines_built/20251218_eww_opendatabase.csv"), infer_schema_length=None)
    turbines = built.select(plot="wind_farm", lon="longitude", lat="latitude").join(peer, on="plot", how="semi")
    turbines.write_csv(tmp_path / "turbines.csv")
    plots = turbines.group_by("plot").mean().with_columns(depth_m=30).to_dicts()
    layout = {"method": "given", "file": tmp_path / "turbines.csv", "string_mw": 6 * 15, "cable_slack": 0}
    run = screen({"plots": {"rows": plots}, "wind": wind, "devices": ["iea-15mw"], "layout": layout})
    both = peer.join(run.results, on="plot")
    assert len(both) == len(peer) and (both["units"] == both["units_right"]).all()
    ratio = both["array_cable_km"] / both["km"]
    assert ratio.min() > 0.95 and ratio.mean() <= 1.03 and ratio.max() <= 1.05
    for cables in run.query(CABLES).partition_by("plot"):
        assert_no_crossings(shapely.from_wkb(cables["geometry"]))


@pytest.mark.parametrize(("lon", "lat"), [(3, 55), (20, 72), (179.8, -40)])
def test_the_tables_agree_with_the_positions_and_the_results(tmp_path, wind, lon, lat):
    reef = rectangle(lon + 0.02, lat, 7, 9)
    study = {"plots": write_layer(tmp_path / "p.geojson", {"a": rectangle(lon, lat, 26, 24)}), "wind": wind}
    study |= {"constraints": {"exclusions": {"reef": write_layer(tmp_path / "x.geojson", {"reef": reef})}}}
    run = screen(study | {"devices": ["iea-15mw"], "layout": {"cable_slack": 0.1, "substation_mw": 1000}})
    result, cables = run.results.row(0, named=True), run.query(CABLES)
    units, substations = run["positions"].sort("unit"), run["substations"].sort("substation")
    assert result["substation_count"] == len(substations) == np.ceil(result["capacity_mw"] / 1000) == 3
    assert substations["units"].sum() == result["units"] and substations["capacity_mw"].max() <= 1000
    fed = cables.filter(pl.col("to_unit").is_null()).group_by("substation").agg(pl.sum("load_mw")).sort("substation")
    assert fed["load_mw"].to_list() == substations["capacity_mw"].to_list() == (15 * substations["units"]).to_list()
    assert cables["length_km"].sum() == approx(result["array_cable_km"])
    assert cables["to_unit"].to_list() == units["cable_to"].to_list()

    lines = shapely.from_wkb(cables["geometry"])
    assert cables["length_km"].to_list() == approx([1.1 * GEOD.geometry_length(line) / 1000 for line in lines], 1e-4)
    places = np.vstack([units["lon", "lat"], substations["lon", "lat"]])
    ends = cables["to_unit"].fill_null(len(units) + cables["substation"]).to_numpy() - 1
    assert shapely.get_coordinates(shapely.get_point(lines, 0)) == approx(places[: len(units)])
    assert shapely.get_coordinates(shapely.get_point(lines, -1)) == approx(places[ends])
    assert_no_crossings(lines)
    assert not shapely.intersects(reef, lines).any()


def test_a_stand_in_lattice_has_a_length_and_substations_but_no_rows():
    run = screen(simple(layout={"method": "count", "units": 100, "cable_slack": 0}))
    assert run.results["substation_count"].to_list() == [2, 2]
    assert run["cables"].is_empty() and run["substations"].is_empty()
    assert run.results["array_cable_km"].is_between(100 * 1.68, 100 * 2.4).all()  # the two spacings, for each unit


@pytest.mark.slow
def test_positions_on_a_plot_that_has_no_place_give_cables_without_geometry(tmp_path):
    layout = {"method": "given", "file": write(tmp_path / "u.csv", "x_m,y_m\n0,0\n2000,0\n0,2000\n")}
    run = screen(simple(layout=layout, output={"report_plots": 2}), tmp_path / "out")
    cables = run.query(CABLES)
    assert len(cables) == cables["geometry"].null_count() == 6
    assert run["substations"]["lon"].to_list() == [None, None]
