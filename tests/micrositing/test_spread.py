"""`layout.method: spread`."""

import re
from itertools import product

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.spatial import KDTree

from screening import screen
from screening.energy.wakes import SPEEDS, Turbines, waked_power
from screening.micrositing.pairs import unit_losses
from screening.micrositing.spread import Spreader
from screening.micrositing.wake_table import Rose, wake_table
from screening.resource import weibull
from screening.study.loading.inheritance import load_study
from screening.study.settings.farm import Wakes
from screening.study.settings.layout import Layout
from tests.helpers import WINDY, device, hours, refused, simple, write_series
from tests.micrositing.sites import (
    BROKEN,
    DIAMETER_M,
    FREQUENCY,
    KITE,
    SQUARE,
    in_metres,
    least_spacing_d,
    run,
    study_of,
)

ROSE = Rose(np.outer(FREQUENCY, np.diff(weibull.cdf(np.append(SPEEDS, 35) - 0.5, 11.0, 2.2))) / sum(FREQUENCY), 0)
TURBINE = device("iea-15mw")


def solved_loss(xy, wakes):
    power, free = waked_power(Turbines.of([(TURBINE, xy)]), wakes, np.arange(12) * 30.0, ROSE.chance)
    return 1 - np.einsum("snv,sv->", power, ROSE.chance) / np.einsum("nv,sv->", free, ROSE.chance)


def spread(area, count, model="jensen", **layout):
    return Spreader(area, lambda _: ROSE, Wakes(model=model), Layout(**layout))(TURBINE, count)[0]


@pytest.mark.parametrize("model", ["jensen", "gaussian", "turbopark"])
def test_the_table_of_wakes_follows_the_solver_in_any_frame(model):
    rng, wakes = np.random.default_rng(0), Wakes(model=model)
    for stretch in ([6, 12], [12, 6], [9, 9]):
        xy = (np.indices((5, 5)).reshape(2, -1).T + 0.3 * rng.random((25, 2))) * stretch
        bearing = rng.uniform(0, 360)
        turned = xy @ [1, 1j] * np.exp(1j * np.radians(bearing))
        table = wake_table(TURBINE, TURBINE, wakes, ROSE, bearing)
        quick = unit_losses(turned.real.copy(), turned.imag.copy(), np.arange(25), table).mean()
        assert quick == approx(solved_loss(xy * DIAMETER_M, wakes), rel=0.08)


@pytest.mark.parametrize("seed", range(12))
def test_exactly_the_count_stands_inside_on_one_grid_and_far_enough_apart(seed):
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(shapely.points(rng.uniform(0, 12_000, (7, 2))), rng.uniform(800, 3500, 7))
    area = shapely.union_all(discs[:5]) - shapely.union_all(discs[5:])
    count = max(int(area.area / rng.uniform(1.6e6, 6e6)), 4)
    points = spread(area, count)
    xy, index = np.column_stack(points[:2]), np.column_stack([points.row, points.column, np.ones(count)])
    assert len(xy) == count and shapely.contains_xy(area, *xy.T).all() and least_spacing_d(xy) >= 4
    assert index @ np.linalg.lstsq(index, xy)[0] == approx(xy, abs=1e-3)


def test_no_plain_grid_that_is_tried_one_by_one_yields_more():
    count, losses = 9, []
    steps = np.indices((15, 15)).reshape(2, -1).T - 7
    for angle, ratio, shift in product(np.radians(range(0, 180, 15)), (1, 1.4), (0, 0.5)):
        for spacing in range(2000, 900, -25):
            points = (steps + shift) @ [spacing * ratio, 1j * spacing] * np.exp(1j * angle)
            inside = points[shapely.contains_xy(KITE, points.real, points.imag)]
            if len(inside) >= count:
                losses.append(solved_loss(np.column_stack([inside.real, inside.imag])[:count], Wakes()))
                break
    assert solved_loss(np.column_stack(spread(KITE, count)[:2]), Wakes()) < min(losses)


def test_without_wakes_the_units_stand_evenly():
    xy = np.column_stack(spread(SQUARE, 25, "none")[:2])
    assert KDTree(xy).query(xy, 2)[0][:, 1].min() > 0.9 * 1500  # that of five by five


def test_a_stated_direction_holds():
    points = spread(BROKEN, 25, direction_deg=20)
    along = points.x * np.sin(np.radians(20)) + points.y * np.cos(np.radians(20))
    assert max(np.ptp(along[points.row == row]) for row in set(points.row)) < 1e-3


def test_each_size_outranks_the_next_and_null_falls_through(tmp_path):
    layout = {
        "method": "spread",
        "units": "CASE WHEN plot = 'A' THEN 7 END",
        "capacity_mw": "CASE WHEN plot <> 'C' AND plot <> 'D' THEN 140 END",
        "density_mw_km2": 5,
    }
    shapes = dict.fromkeys("ABC", SQUARE) | {"D": shapely.box(0, 0, 600, 600)}
    devices = ["iea-15mw", {"device": "iea-15mw", "name": "own", "units": 1}]
    results = run(tmp_path, shapes, layout=layout, devices=devices).results.sort("plot")
    assert results.filter(device="iea-15mw")["units"].to_list() == [7, 9, 12, 1]
    assert results.filter(device="own")["units"].to_list() == [1] * 4


@pytest.mark.slow
def test_a_number_that_does_not_fit_is_refused_and_a_density_takes_what_does(tmp_path):
    layout = {"method": "spread", "min_spacing_d": 6, "setback_m": 200}
    result = run(tmp_path, {"A": KITE}, layout=layout | {"units": 40}).results.row(0, named=True)
    fit = int(re.fullmatch(r"only (\d+) of 40 units of iea-15mw fit 6 diameters apart", result["reason"])[1])
    dense = run(tmp_path, {"A": KITE}, layout=layout | {"density_mw_km2": 50})
    xy = in_metres(dense["positions"])
    assert len(xy) == fit > 6 and "fewer_units" in dense["notes"]["code"]
    assert least_spacing_d(xy) > 5.999 and shapely.contains_xy(KITE.buffer(-199), *xy.T).all()
    assert run(tmp_path, {"A": KITE}, layout=layout | {"units": fit}).results["units"][0] == fit


@pytest.mark.slow
def test_a_plot_without_an_outline_gets_a_lattice_of_that_density():
    side = np.sqrt(40e6 / 13 / 70)
    spread = screen(simple(layout={"density_mw_km2": 5}, plots={"rows": [WINDY]})).results
    same = {"method": "count", "units": 13, "spacing_m": [10 * side, 7 * side]}
    counted = screen(simple(layout=same, plots={"rows": [WINDY]})).results
    assert spread["units"][0] == 13 and spread["net_mwh"][0] == approx(counted["net_mwh"][0])


def test_a_method_without_a_size_is_refused():
    with refused("layout.method is spread, which needs units, capacity_mw or density_mw_km2"):
        screen(simple(layout={"method": "spread"}))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["spread", "optimise"])
def test_waves_and_mixes_stand_as_on_a_grid_and_take_no_density(method, tmp_path):
    buoy = {"device": "rm3", "outside_depth_factor": 1}
    mix = {"name": "mix", "mix": [{"device": "iea-15mw", "units": 2}, buoy | {"units": 3}]}
    waves = write_series(tmp_path / "waves.csv", hours(step=3), hs=2, period=8)
    sea = {"wave": {"file": str(waves), "period": "te"}, "devices": [buoy, mix]}
    grid = run(tmp_path, {"A": KITE}, **sea)
    designed = run(tmp_path, {"A": KITE}, **sea, layout={"method": method, "density_mw_km2": 0.1})
    assert (grid.results["status"] == "ok").all() and designed["positions"].equals(grid["positions"])


@pytest.mark.parametrize(
    ("layout", "method"),
    [({}, "spread"), ({"capacity_mw": 90}, "spread"), ({"spacing_d": [8, 6]}, "grid"), ({"method": "area"}, "area")],
)
def test_the_template_spreads_unless_the_study_has_another_way(layout, method, tmp_path):
    for template in ("europe-2026", "us-2026"):
        study = study_of(tmp_path, {"A": SQUARE}, extends=template, layout=layout)
        assert load_study(study).base.layout.method == method


@pytest.mark.slow
def test_a_grid_ignores_the_templates_density_and_an_idle_spacing_is_noted(tmp_path):
    plain = run(tmp_path, {"A": SQUARE}, layout={"method": "grid"})
    grid = run(tmp_path, {"A": SQUARE}, extends="europe-2026", layout={"method": "grid"})
    assert grid["positions"]["x_m", "y_m"].equals(plain["positions"]["x_m", "y_m"])
    assert "no_effect" not in grid["notes"]["code"]
    both = run(tmp_path, {"A": SQUARE}, extends="europe-2026", layout={"method": "spread", "spacing_d": [8, 6]})
    assert "layout.spacing_d" in both["notes"].filter(code="no_effect")["subject"]


@pytest.mark.slow
def test_turning_or_shifting_an_outline_with_its_wind_keeps_its_lcoe(tmp_path):
    shapes = {"kite": KITE, "square": SQUARE, "broken": BROKEN, "disc": shapely.Point(0, 0).buffer(2500)}
    lcoe = [
        run(tmp_path, shapes, extends="europe-2026", turn_deg=turn, centre=centre).results.sort("plot")["lcoe"]
        for turn, centre in ((0, (3, 55)), (17, (3, 55)), (240, (4.1, 54.3)))
    ]
    assert (np.ptp(lcoe, axis=0) < 0.005 * np.min(lcoe, axis=0)).all()
