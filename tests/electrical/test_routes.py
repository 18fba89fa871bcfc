"""Export routes against exact geometry."""

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.optimize import brentq
from scipy.sparse.csgraph import dijkstra

from screening.electrical.routes.chart import Terrain
from screening.electrical.routes.ends import Countries, Destinations
from screening.electrical.routes.land import Land
from screening.electrical.routes.search import find_routes
from screening.readers.layers.shoreline import world_land
from tests.electrical.scenes import MAINLAND, Scene
from tests.helpers import GEOD

NEVER = np.inf
SCENES = [Scene(), Scene(turn_deg=22.5), Scene(-70, -40, 131), Scene(179.95, -17, 77), Scene(20, 81, 200)]
anywhere = pytest.mark.parametrize("scene", SCENES, ids=str)


def length(routes):
    return routes.sea_km + routes.land_km


def snell(along, depths, prices):
    """The legs of a ray through parallel bands, in each of which price x sin(angle) is the same."""
    depths, prices = np.array(depths), np.array(prices)

    def legs(constant):
        return depths / np.sqrt(1 - (constant / prices) ** 2)

    return legs(brentq(lambda c: (legs(c) * c / prices).sum() - along, 0, prices.min() * (1 - 1e-12)))


@anywhere
def test_without_nodes_the_route_is_square_to_a_straight_shore(scene):
    offshore = [0.3, 1, 8, 33, 95, 190]
    routes = scene.routes([(3.21, km) for km in offshore])
    assert routes.sea_km == approx(offshore, rel=0.002, abs=0.01)
    assert not routes.land_km.any() and routes.ends_on_shore.all()


@anywhere
@pytest.mark.parametrize("land_price", [0.7, 1, 1.5, 4])
def test_the_landfall_follows_snells_law(scene, land_price):
    starts = [(1.7, 1), (12, 5), (45, 20), (80, 60), (30, 170)]
    routes = scene.routes(starts, [(0, -15)], land_price=land_price)
    sea_km, land_km = np.transpose([snell(x, (y, 15), (1, land_price)) for x, y in starts])
    assert length(routes) == approx(sea_km + land_km, rel=0.003)
    assert routes.sea_km == approx(sea_km, rel=0.01, abs=0.02)
    assert routes.land_km == approx(land_km, rel=0.01)


@anywhere
def test_a_dear_island_is_passed_by_its_tangents(scene):
    island = shapely.Point(0, 40).buffer(10, quad_segs=64)
    routes = scene.routes([(0, 60)], [(0, 20)], [MAINLAND, island], land_price=3)
    assert routes.sea_km == approx(2 * np.sqrt(20**2 - 10**2) + 10 * np.pi / 3, rel=0.002)
    assert routes.land_km == 0


def test_a_long_thin_island_is_crossed_at_the_land_price():
    routes = Scene(turn_deg=10).routes([(25, 50)], [(0, -10)], [MAINLAND, shapely.box(-100, 20, 100, 22)])
    sea_km, land_km = snell(25, (48, 12), (1, 2))
    assert (routes.sea_km[0], routes.land_km[0]) == approx((sea_km, land_km), rel=0.005)


@pytest.mark.parametrize("width", [0.2, 6])
def test_a_band_is_crossed_at_its_price(width):
    routes = Scene(turn_deg=40).routes([(40, 50)], [(0, -10)], zones=[(shapely.box(-200, 20, 200, 20 + width), 3)])
    open_km, crossed_km, land_km = snell(40, (50 - width, width, 10), (1, 3, 2))
    assert routes.crossed_km == approx(crossed_km, rel=0.01)
    assert (routes.sea_km[0], routes.land_km[0]) == approx((open_km + crossed_km, land_km), rel=0.005)


@pytest.mark.parametrize("price", [10, 100])
def test_a_narrow_and_dear_band_whose_corners_do_not_face_each_other(price):
    band = shapely.Polygon([(-290, 20), (290, 20), (286.3, 21), (-284.9, 21)])
    along = [-50, 7, 33]
    routes = Scene(turn_deg=70).routes([(x, 60) for x in along], [(0, -10)], zones=[(band, price)])
    exact = [snell(abs(x), (59, 1, 10), (1, price, 2)).sum() for x in along]
    assert length(routes) == approx(exact, rel=0.005)


def test_a_zone_is_crossed_until_its_price_makes_the_way_round_cheaper():
    zone, round_km = shapely.box(-15, 20, 15, 24), np.hypot(15, 16) + 4 + 20
    tipping = 1 + (round_km - 40) / 4
    crossing, passing = (Scene().routes([(0, 40)], zones=[(zone, tipping + more)]) for more in (-0.05, 0.05))
    assert (crossing.sea_km[0], crossing.crossed_km[0]) == approx((40, 4), rel=0.002)
    assert (passing.sea_km[0], passing.crossed_km[0]) == approx((round_km, 0), rel=0.002)


@pytest.mark.parametrize("seed", range(4))
def test_among_barred_zones_the_length_is_that_of_the_visibility_graph(seed):
    random = np.random.default_rng(seed)
    blobs = [shapely.MultiPoint(random.normal(at, 4, (4, 2))).convex_hull for at in random.uniform(15, 75, (25, 2))]
    barred = shapely.union_all(blobs)
    starts = np.column_stack([random.uniform(10, 80, 5), np.full(5, 100)])
    points = np.vstack([(45, 1), starts, shapely.get_coordinates(barred)])
    links = shapely.linestrings(np.stack(np.broadcast_arrays(points[:, None], points), axis=2))
    exact = dijkstra(shapely.length(links) * ~shapely.intersects(barred.buffer(-1e-6), links), indices=0)[1:6]
    scene = Scene(turn_deg=90 * random.random())
    routes = scene.routes(starts, [(45, 1)], zones=[(barred, NEVER)])
    assert routes.sea_km == approx(exact, rel=0.003)
    assert not any(scene.flat(line).intersects(barred.buffer(-0.01)) for line in routes.lines)


def test_a_far_gap_in_a_wall_is_found_and_a_ring_has_no_way_out():
    wall = shapely.box(-250, 10, 250, 10.05)
    ring = shapely.Point(0, 60).buffer(10).exterior.buffer(0.02)
    routes = Scene().routes([(0, 20), (0, 60)], [(0, 5)], zones=[(wall, NEVER), (ring, NEVER)])
    assert routes.sea_km[0] == approx(np.hypot(250, 10) + np.hypot(250, 5), rel=0.003)
    assert np.isnan(routes.sea_km[1]) and routes.lines[1] is None


def test_a_narrow_channel_stays_open_on_a_long_route():
    block = shapely.box(-10, 490, 10, 510) - shapely.box(-0.025, 480, 0.025, 500.1)
    assert Scene().routes([(0, 500)], [(0, 5)], zones=[(block, NEVER)]).sea_km == approx(495, rel=0.002)


def test_a_start_within_a_barred_zone_leaves_it_by_the_shortest_way():
    routes = Scene().routes([(0, 21)], zones=[(shapely.box(-5, 20, 5, 30), NEVER)])
    assert (routes.sea_km[0], routes.zone_km[0, 0]) == approx((21, 1), abs=0.02)


def test_sliding_the_start_changes_the_length_smoothly():
    offshore = np.arange(8, 190, 0.5)
    routes = Scene(turn_deg=17).routes([(30, km) for km in offshore], [(0, -25)], land_price=1.5)
    exact = np.array([snell(30, (km, 25), (1, 1.5)) for km in offshore])
    assert np.diff(routes.sea_km) == approx(np.diff(exact[:, 0]), abs=0.05)
    assert np.diff(routes.land_km) == approx(np.diff(exact[:, 1]), abs=0.05)


def test_the_cheapest_node_is_not_the_nearest_and_one_at_sea_serves():
    routes = Scene().routes([(0, 10)], [(0, -20), (40, 10)], land_price=2)
    assert (routes.sea_km[0], routes.land_km[0]) == approx((40, 0), abs=0.02)
    assert length(Scene().routes([(40, 10)], [(40, 10)])) == approx(0.1)


def test_an_islet_is_no_end_even_on_a_causeway_but_a_large_island_is():
    islet, large = shapely.box(-2, 40, 2, 44), shapely.box(100, 20, 130, 44)
    assert Scene().routes([(0, 50), (115, 50)], None, [MAINLAND, islet, large], 1).sea_km == approx([46, 6], abs=0.1)
    joined = Scene().routes([(5, 50)], None, [MAINLAND, islet, shapely.box(-0.1, -1, 0.1, 41)])
    assert length(joined) == approx(50, abs=1)
    assert length(Scene().routes([(0, 50)], None, [MAINLAND, islet], least_km2=10)) == approx(6, abs=0.02)


@anywhere
@pytest.mark.parametrize(
    "coast",
    [
        [shapely.box(-300, 0, 300, 200)],
        [shapely.LineString([(-60, 0), (60, 0)])],
        [shapely.LineString([(-60, 0), (3, 0)]), shapely.LineString([(60, 0), (3.2, 0)])],
        [shapely.box(-300, -200, 4, 0), shapely.box(4, -200, 300, 0)],
    ],
    ids=["water", "line", "broken line", "two countries"],
)
def test_every_form_of_a_coast_gives_the_same_route(scene, coast):
    routes = scene.routes([(30, 20)], [(0, -15)], coast)
    assert [routes.sea_km[0], routes.land_km[0]] == approx(snell(30, (20, 15), (1, 2)), rel=0.005)
    assert scene.routes([(30, 20)], None, coast).sea_km == approx(20, rel=0.002)


def test_a_line_is_a_shore_only_as_far_as_it_is_drawn_and_its_rings_are_islands():
    shore = shapely.LineString([(-60, 0), (60, 0)])
    assert Scene().routes([(90, 40)], None, [shore]).sea_km == approx(50, rel=0.01)
    routes = Scene().routes([(0, 50)], [(0, 5)], [shore, shapely.box(-30, 20, 30, 22).exterior])
    assert (routes.sea_km[0], routes.land_km[0]) == approx((43, 2), abs=0.02)


@pytest.fixture(scope="module")
def world():
    return Land(world_land(), 500)


def on_earth(world, starts, nodes=None):
    ends = Destinations(world, None if nodes is None else np.array(nodes, float), np.inf, None)
    return find_routes(np.array(starts, float), Terrain(world, 1.5), ends)


@pytest.mark.parametrize(
    ("start", "island", "ends_there"),
    [
        ((14.5, 55.1), (14.9, 55.1), True),  # Bornholm
        ((-15.2, 27.9), (-15.6, 28.0), True),  # Gran Canaria
        ((7.7, 54.25), (7.89, 54.18), False),  # Heligoland
        ((11.6, 56.8), (11.55, 56.7), False),  # Anholt
        ((7.9, 54.95), (8.31, 54.92), False),  # Sylt, which a causeway joins to the mainland
    ],
)
def test_real_islands(world, start, island, ends_there):
    end = on_earth(world, [start]).lines[0].coords[-1]
    assert (GEOD.inv(*end, *island)[2] < (28e3 if ends_there else 12e3)) == ends_there


def test_the_antimeridian_is_no_shore_and_the_pole_no_obstacle(world):
    routes = on_earth(world, [(179.99, 69.6), (-179.99, 69.6), (180.01, 69.6)], [(-179.98, 68.2)])  # Chukotka
    assert routes.land_km == approx(routes.land_km[0], abs=0.5) and routes.land_km[0] > 70
    assert [line.bounds[2] - line.bounds[0] < 1 for line in routes.lines] == [True] * 3
    assert on_earth(world, [(10, 89.8)], [(-170, 89.5)]).sea_km == approx(GEOD.inv(10, 89.8, -170, 89.5)[2] / 1000)


@pytest.mark.slow
def test_in_an_archipelago_the_cost_is_continuous_and_no_start_affects_another(world):
    starts = np.column_stack([np.linspace(20.3, 22, 96), np.linspace(59.7, 59.65, 96)])  # a km apart, off Turku
    nodes = [(22.3, 60.6), (23.2, 60.4)]
    routes = on_earth(world, starts, nodes)
    assert np.abs(np.diff(routes.sea_km + 1.5 * routes.land_km)).max() < 1.2
    assert [GEOD.geometry_length(line) / 1000 for line in routes.lines] == approx(length(routes), rel=1e-4)
    land = shapely.union_all(world.polygons[world.tree.query(shapely.box(20, 59, 24, 61))])
    for row in (0, 40, 95):
        assert on_earth(world, starts[[row]], nodes).lines[0].equals_exact(routes.lines[row], 1e-9)
        dry = shapely.get_parts(routes.lines[row].intersection(land))
        assert sum(map(GEOD.geometry_length, dry)) / 1000 == approx(routes.land_km[row], abs=1)


def test_the_own_country_comes_first_and_its_shore_before_a_foreign_node_of_a_schematic_map():
    scene = Scene()
    land = Land(np.array([scene.shape(MAINLAND)]), 500)
    halves = np.array([scene.shape(shapely.box(-300, -200, 0, 200)), scene.shape(shapely.box(0, -200, 300, 200))])
    countries = Countries(halves, np.array(["West", "East"]))

    def route(nodes, reach_km, country):
        ends = Destinations(land, scene.points(nodes), reach_km, countries)
        found = find_routes(scene.points([(-5, 30)]), Terrain(land, 1), ends, country)
        return length(found)[0], found.ends_at_home[0]

    assert route([(5, -10), (-80, -10)], 400, "West") == (approx(85, rel=0.002), True)
    assert route([(5, -10), (-80, -10)], 400, None) == (approx(np.hypot(10, 40), rel=0.002), False)
    assert route([(5, -10)], 400, "West") == (approx(30, rel=0.002), True)
    assert route([(5, -10)], np.inf, "West") == (approx(np.hypot(10, 40), rel=0.002), False)
