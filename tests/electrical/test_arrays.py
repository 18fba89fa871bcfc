"""Array networks, as a function of positions."""

import numpy as np
import polars as pl
import pytest
import shapely
from pytest import approx
from scipy.optimize import minimize
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

from screening.electrical.array_tables import cable_rows
from screening.electrical.arrays import array_network
from screening.electrical.ground import Grounds
from screening.siting import projection
from screening.siting.layouts import EDGE_M
from tests.electrical import layouts
from tests.electrical.checks import assert_no_crossings, assert_sound, lines_of

SQUARE = shapely.box(-8000, -8000, 8000, 8000)


def grid(rows, columns, spacing_m=1000.0):
    """About the origin."""
    xy = np.column_stack(np.divmod(np.arange(rows * columns), columns)) * spacing_m
    return xy - xy.mean(axis=0)


def within(area, xy):
    return xy[shapely.contains_xy(area, *xy.T)]


def network_of(xy, rated_mw=15.0, string_mw=90, substation_mw=1400, area=None):
    rated_mw = np.broadcast_to(rated_mw, len(xy))
    network = array_network(*xy.T, rated_mw, string_mw, substation_mw, Grounds(area))
    assert_sound(network, xy, rated_mw, string_mw, substation_mw)
    return network


def least_clearance_m(network):
    """From a cable to any unit or substation that it does not end at."""
    distance = shapely.distance(lines_of(network)[:, None], shapely.points(network.nodes))
    units = np.arange(len(network.ends))
    distance[units, units] = distance[units, network.ends] = np.inf
    return distance.min()


@pytest.mark.parametrize("kind", layouts.KINDS)
def test_capacity_connection_and_no_crossings(kind):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        xy, area = kind(rng)
        network = network_of(xy, *layouts.electrics(rng, len(xy)), area)
        if kind in (layouts.holed, layouts.starry, layouts.winding) and area.geom_type == "Polygon":
            assert shapely.covers(area.buffer(EDGE_M), lines_of(network)).all(), seed
            assert shapely.contains_xy(area, *network.sites.T).all(), seed


@pytest.mark.parametrize("kind", [layouts.collinear, layouts.repeated, layouts.winding])
def test_crowded_cables_do_not_cross_in_degrees_either(kind):
    farm = pl.DataFrame({"plot": "a", "device": "b", "lon": 15.0, "lat": 70.0, "stand_in": False})
    for seed in range(15):
        xy, area = kind(np.random.default_rng(seed))
        lon, lat = projection.to_lonlat(*xy.T, 15.0, 70.0)
        units = pl.DataFrame({"x_m": xy[:, 0], "y_m": xy[:, 1], "lon": lon, "lat": lat, "stand_in": False})
        rows = cable_rows(farm, [network_of(xy, string_mw=30, area=area)], 0, units)
        assert_no_crossings(shapely.from_wkb(rows["geometry"]))


def test_one_string_is_the_minimum_spanning_tree():
    network = network_of(np.random.default_rng(0).uniform(0, 1e4, (40, 2)), string_mw=1e4)
    assert network.length_m.sum() == approx(minimum_spanning_tree(squareform(pdist(network.nodes))).sum())


def test_units_larger_than_a_string_have_cables_of_their_own():
    network = network_of(grid(3, 3), rated_mw=[100, 5, 5, 5, 5, 5, 5, 5, 100.0], string_mw=90)
    assert network.ends[[0, 8]].tolist() == [9, 9] and not np.isin(network.ends, [0, 8]).any()


@pytest.mark.parametrize(("rows", "columns"), [(9, 9), (10, 10), (1, 31), (2, 30), (5, 21), (13, 7)])
@pytest.mark.parametrize("per_string", [4, 6, 9])
def test_no_cable_runs_through_a_unit_of_an_exact_grid(rows, columns, per_string):
    assert least_clearance_m(network_of(grid(rows, columns), string_mw=15 * per_string)) > 24.99


@pytest.mark.parametrize("count", [93, 94, 186, 187, 279, 700, 1023])
def test_substations_share_the_units_evenly_and_stand_amid_them(count):
    xy = grid(32, 32)[:count]
    network = network_of(xy)
    sizes = np.bincount(network.substation)
    assert np.ptp(sizes) <= 1 and 15 * sizes.max() <= 1400
    for number, site in enumerate(network.sites):
        own = xy[network.substation == number]
        median = minimize(lambda at, own=own: np.hypot(*(own - at).T).sum(), own.mean(axis=0), method="Nelder-Mead").x
        assert np.hypot(*(site - median)) < 750 and np.hypot(*(xy - site).T).min() > 150


def test_a_square_farm_is_quartered():
    network = network_of(grid(18, 18))
    quarters = {(x, y) for x in (-4500, 4500) for y in (-4500, 4500)}
    assert {tuple(4500 * np.round(site / 4500)) for site in network.sites} == quarters


def test_mixed_ratings_overload_no_substation():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        rated_mw = rng.choice([0.3, 8, 15, 22], 240)
        limit_mw = rated_mw.sum() / 4 + 4
        network = network_of(rng.uniform(0, 2e4, (240, 2)), rated_mw, substation_mw=limit_mw)
        assert np.bincount(network.substation, rated_mw).max() <= limit_mw


def test_thousands_of_small_units_need_little_more_than_a_spacing_each():
    network = network_of(grid(60, 70, 400.0), rated_mw=0.3)
    assert len(network.sites) == 1 and network.length_m.mean() == approx(400, rel=0.01)


def test_a_small_change_of_the_layout_changes_the_length_little():
    xy, rng = grid(8, 9, 1500.0), np.random.default_rng(0)
    lengths = [network_of(xy + rng.normal(0, 5, xy.shape)).length_m.sum() for _ in range(20)]
    assert np.ptp(lengths) < 0.02 * np.mean(lengths)
    growing = [network_of(xy[:count]).length_m.sum() for count in range(50, 73)]
    assert np.abs(np.diff(growing) / growing[:-1]).max() < 0.05


def test_the_substation_and_the_cables_keep_out_of_a_hole_in_the_middle():
    area = SQUARE.difference(shapely.Point(0, 0).buffer(3500))
    network = network_of(within(area, grid(10, 10, 1600.0)), area=area)
    assert 3500 < np.hypot(*network.sites[0]) < 4500
    assert shapely.covers(area, lines_of(network)).all() and network.bends


def test_a_single_row_along_a_bend_is_still_strung():
    angle = np.linspace(0, 1.5 * np.pi, 241)
    arc = 5000 * np.column_stack([np.cos(angle), np.sin(angle)])
    area = shapely.LineString(arc).buffer(60)  # so narrow that no unit sees the next
    network = network_of(arc[::20], string_mw=120, area=area)
    assert shapely.covers(area, lines_of(network)).all()
    assert network.length_m.sum() == approx(5000 * 1.5 * np.pi, rel=0.05)


def test_no_link_goes_round_a_slit_that_points_at_the_substation():
    xy = grid(10, 10, 1600.0)
    plain = network_of(xy, substation_mw=2000)
    for angle in np.linspace(0.1, 6, 12):
        ray = plain.sites[0] + np.outer([1000, 15_000], [np.cos(angle), np.sin(angle)])
        area = SQUARE.difference(shapely.LineString(ray).buffer(10))
        network = network_of(within(area, xy), substation_mw=2000, area=area)
        assert shapely.covers(area.buffer(EDGE_M), lines_of(network)).all()
        assert network.length_m.sum() < 1.05 * plain.length_m.sum()


def test_cables_go_straight_across_a_split_but_around_a_hole():
    corridor, hole = shapely.box(-9000, 2000, 9000, 2700), shapely.Point(3000, -3000).buffer(1500)
    xy = within(SQUARE.difference(corridor | hole), grid(9, 9, 1700.0))
    split = network_of(xy, area=SQUARE.difference(corridor | hole))
    assert not shapely.intersects(hole, lines_of(split)).any()
    assert split.length_m.sum() == approx(network_of(xy, area=SQUARE.difference(hole)).length_m.sum(), rel=0.02)


def test_a_farm_of_many_districts_keeps_out_of_its_holes():
    rng = np.random.default_rng(0)
    holes = shapely.union_all(shapely.buffer(shapely.points(rng.uniform(-2e4, 2e4, (15, 2))), 1200))
    area = shapely.box(-21_000, -21_000, 21_000, 21_000).difference(holes)
    network = network_of(within(area, grid(41, 41)), area=area)
    assert len(network.sites) > 16 and shapely.covers(area, lines_of(network)).all()
