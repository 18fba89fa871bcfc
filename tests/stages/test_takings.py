"""What a plot takes from its neighbours, against studies in which the neighbour is the plot."""

import polars as pl
import pytest
from pytest import approx

from screening import screen
from tests.helpers import rectangle, simple, write_layer
from tests.risk.test_portfolio import DESIGNS, FARM, sea

PAIR = {"west": (0, 0), "east": (5.5, 1)}
TURBOPARK = FARM | {"wakes": {"model": "turbopark", "directions": 180}}


def lost(study, plot):
    """The energy and the present revenue that the study's other plot takes from one."""
    figures = []
    for together in (False, True):
        row = screen(study | {"neighbours": {"portfolio": together}}).results.filter(plot=plot).row(0, named=True)
        figures.append((row["net_mwh"], row["lcoe_society"] * row["cost"] / row["lcoe"]))
    return [alone - among for alone, among in zip(*figures, strict=True)]


@pytest.mark.slow
def test_a_planned_neighbour_loses_what_the_engine_says(tmp_path, wind):
    study = simple(plots=sea(tmp_path, PAIR | {"far": (80, 0)}), wind=wind, devices=DESIGNS[1:], **FARM)
    assert screen(study)["takings"].is_empty()
    takings = screen(study | {"neighbours": {"takings": True}}).query("takings")
    assert takings["plot", "neighbour", "neighbour_status"].rows() == [
        ("east", "west", "planned"),
        ("west", "east", "planned"),
    ]
    assert takings["lost_mwh", "lost_revenue"].row(1) == approx(lost(study, "east"), rel=1e-6)
    assert takings["lost_mwh"][1] > takings["lost_mwh"][0] > 0  # the wind is westerly


@pytest.mark.slow
def test_a_built_farm_loses_what_it_would_as_a_plot(tmp_path, wind):
    wind = wind | {"speed_factor": 0.95}
    study = simple(plots=sea(tmp_path, PAIR), wind=wind, devices=DESIGNS[1:], **TURBOPARK)
    built = screen(study)["positions"].filter(plot="east").select("lon", "lat", wind_farm=pl.lit("Old Bank"))
    replaced = pl.DataFrame({"lon": [0.0], "lat": [55.0], "wind_farm": ["Gone"]})
    pl.concat([built, replaced]).write_csv(tmp_path / "built.csv")
    neighbours = {"existing": {"file": tmp_path / "built.csv", "device": "iea-15mw"}, "takings": True}
    takings = screen(study | {"plots": sea(tmp_path, {"west": (0, 0)}, "one"), "neighbours": neighbours})["takings"]
    assert takings["plot", "neighbour", "neighbour_status"].rows() == [("west", "Old Bank", "built")]
    assert takings["lost_mwh", "lost_revenue"].row(0) == approx(lost(study, "east"), rel=5e-3)


@pytest.mark.parametrize(("columns", "names"), [({}, ["North", "outline 2"]), ({"wind_farm": "owner"}, ["P", "Q"])])
def test_outlines_are_named(tmp_path, wind, columns, names):
    shapes = {"North": rectangle(0, 55.06, 4, 4), "": rectangle(0.1, 55, 4, 4)}
    existing = {"file": write_layer(tmp_path / "built.geojson", shapes, owner="PQ"), "device": "iea-10mw"}
    study = simple(plots=sea(tmp_path, {"A": (0, 0)}), wind=wind, devices=DESIGNS[1:], **FARM)
    study |= {"neighbours": {"existing": existing | {"columns": columns}}, "revenue": {}, "costs": {}}
    takings = screen(study | {"scenarios": {"quiet": {}, "asked": {"neighbours.takings": True}}})["takings"]
    assert sorted(takings["neighbour"]) == names and set(takings["scenario"]) == {"asked"}
    assert takings["lost_mwh"].min() > 0 and takings["lost_revenue"].count() == 0


@pytest.mark.slow
def test_the_chosen_designs_are_paired_too(tmp_path, wind):
    study = simple(plots=sea(tmp_path, PAIR), wind=wind, devices=DESIGNS, neighbours={"takings": True}, **FARM)
    run = screen(study | {"portfolio": {"caps": {"device": {"plots": 1}}}})
    mixed = run["takings"].filter(pl.col("device") != pl.col("neighbour_device")).sort("neighbour")
    built = run["portfolio"].join(run.results, on=["plot", "device"], suffix="_alone").sort("plot")
    assert len(run["takings"]) == 6
    assert mixed["lost_mwh"].to_list() == approx((built["net_mwh_alone"] - built["net_mwh"]).to_list())
