"""Detailed layers and fine grids, against distances to every one of their edges."""

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from pytest import approx

from screening import screen
from screening.electrical.routes.land import Coast
from screening.readers.grids.bathymetry import open_bathymetry
from screening.resource import seabed
from screening.siting import detail, edges
from screening.siting.buffers import CoarseBuffer, ExactBuffer, buffer_of, inset
from screening.siting.distances import Targets
from screening.study.settings.inputs import Bathymetry
from tests.helpers import GEOD, grid, rectangle, save, shared, write_layer

PLOT = rectangle(3, 55, 4, 4)


def walk(count, seed=0):
    """From 0 back to 0, and within -1 and 1."""
    steps = np.random.default_rng(seed).normal(size=count)
    path = np.cumsum(steps - steps.mean())
    return path / np.abs(path).max()


def island(count=3000, lon=3.02, size=0.012):
    turn = size * (1 + walk(count) / 3) * np.exp(2j * np.pi * np.arange(count) / count)
    return shapely.Polygon(np.column_stack([lon + 1.7 * turn.real, 55 + turn.imag]))


def shore(count=3000, lon=3.0):
    return shapely.LineString(np.column_stack([lon + walk(count) / 100, np.linspace(54.95, 55.05, count)]))


def scattered(count):
    return shapely.points(np.random.default_rng(1).normal((3, 55), 0.004, (count, 2)))


def in_metres(shapes, lon=3):
    plane = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=55, ellps="WGS84")
    return shapely.transform(shapely.segmentize(shapes, 0.002), plane, interleaved=False)


def apart_m(points, shapes):
    """From points to the nearest edge of some shapes, and 0 within them."""
    parts = shapely.get_parts(shapes)
    is_area = shapely.get_dimensions(parts) == 2
    lines = [shapely.get_coordinates(line) for line in (*parts[~is_area], *shapely.get_rings(parts[is_area]))]
    pairs = np.concatenate([np.stack([xy, np.vstack([xy[1:], xy[-1:]])], axis=1) for xy in lines])
    sides = np.where((pairs[:, 0] == pairs[:, 1]).all(axis=1), shapely.points(pairs[:, 0]), shapely.linestrings(pairs))
    metres = shapely.STRtree(sides).query_nearest(points, return_distance=True, all_matches=False)[1]
    metres[shapely.STRtree(points).query(parts[is_area], "intersects")[1]] = 0
    return metres


def tolerance_m(buffer_m):
    """As the manual states it."""
    return 10 + 0.0075 * buffer_m


LOOP = [(2.98, 54.99), (3.02, 54.99), (3.02, 55.005), (2.995, 55.005), (2.995, 54.995), (3.01, 54.995), (3.01, 55.012)]
LAYERS = {
    "island": ([island()], (0, 30, 500)),
    "line": ([shore()], (5, 300)),
    "far line": ([shore(lon=3.35)], (22_000,)),
    "lake": ([shapely.Polygon(shapely.box(2, 54, 4, 56).exterior, [island().exterior])], (0, 200)),
    "overlapping": ([island(1000), island(1000, lon=3.01)], (0,)),
    "bow tie": ([shapely.Polygon([*shore().coords, (3.02, 55.05), (2.98, 54.95)])], (0, 100)),
    "loop": ([shapely.Polygon([*LOOP, (2.98, 55.012)])], (0,)),
    "points": (scattered(2000), (100,)),
    "islets": (shapely.buffer(scattered(300), 1e-4, quad_segs=3), (0, 400)),
}


@pytest.mark.parametrize(("name", "buffer_m"), [(name, each) for name, layer in LAYERS.items() for each in layer[1]])
def test_a_coarse_buffer_holds_the_true_one_and_little_more(name, buffer_m):
    shapes = np.array(LAYERS[name][0])
    zone = CoarseBuffer(shapes, buffer_m).about(PLOT, 3, 55)
    plot, true = in_metres(PLOT), in_metres(shapely.make_valid(shapes, method="structure"))
    assert zone.is_valid and 0 < plot.intersection(zone).area < plot.area
    rim = shapely.points(shapely.get_coordinates(zone.boundary.intersection(plot).segmentize(10)))
    metres = apart_m(rim, true)
    assert buffer_m <= metres.min() and metres.max() <= buffer_m + tolerance_m(buffer_m)
    points = shapely.points(np.random.default_rng(2).uniform(-1990, 1990, (1000, 2)))
    metres, is_taken = apart_m(points, true), shapely.intersects(zone, points)
    assert is_taken[metres <= buffer_m].all() and not is_taken[metres > buffer_m + tolerance_m(buffer_m)].any()


@pytest.mark.parametrize("lon", [3, 180, -180])
def test_a_coarse_buffer_takes_what_the_exact_one_does(lon):
    shapes, plot = np.array([island(1000, lon=abs(lon) + 0.02)]), shapely.affinity.translate(PLOT, lon - 3)
    exact, coarse = (
        kind(shapes, 500).about(plot, lon, 55).intersection(in_metres(plot, lon))
        for kind in (ExactBuffer, CoarseBuffer)
    )
    assert coarse.area == approx(exact.area, rel=0.01) and exact.difference(coarse).area < 1


def test_only_crowded_vertices_make_a_layer_detailed():
    assert isinstance(buffer_of(np.array([island(50_000)]), 500), CoarseBuffer)
    assert isinstance(buffer_of(np.array([island(15_000)]), 500), ExactBuffer)
    assert not detail.is_detailed(np.array([shapely.Point(0, 0).buffer(80, quad_segs=12_000)]))


@pytest.mark.parametrize("name", ["Nationalparke_DTK25", "MPA_NorthSea_Shapes", "eez", "sns_waterbody"])
def test_the_layers_of_shipped_studies_are_not_detailed(name):
    assert not detail.is_detailed(
        np.asarray(geopandas.read_file(shared(f"data/context/{name}.shp")).to_crs(4326).geometry)
    )


def test_the_setback_from_a_ragged_outline():
    outline = in_metres(island(6000))
    inner, none = inset(np.array([outline, None]), 300)
    metres = apart_m(shapely.points(shapely.get_coordinates(inner.segmentize(10))), outline.exterior)
    assert none is None and outline.contains(inner)
    assert metres.min() >= 300 and metres.max() <= 300 + tolerance_m(300)


def test_a_detailed_outline_moves_by_five_metres_at_most():
    outline = island(40_000)
    plain, same, none = detail.plain_outlines(np.array([outline, PLOT, None]))
    assert same is PLOT and none is None and plain.is_valid and shapely.get_num_coordinates(plain) < 10_000
    assert plain.area == approx(outline.area, rel=1e-3)
    vertices = shapely.points(shapely.get_coordinates(in_metres(outline))[::20])
    assert apart_m(vertices, in_metres(plain.boundary)).max() <= 5


def test_the_distance_to_a_detailed_shore_is_not_simplified():
    lon, lat = shapely.get_coordinates(line := shore(50_000)).T
    least_km = GEOD.inv(lon, lat, np.full_like(lon, 2.7), np.full_like(lat, 55.01))[2].min() / 1000
    assert Targets(np.array([line])).distance_km(shapely.points([(2.7, 55.01)])) == approx([least_km], abs=1e-5)


def test_edges_keep_rings_and_lines_apart():
    frame = shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 2, 2))
    mixed = shapely.GeometryCollection([shapely.MultiPoint([(20, 20)]), shapely.LineString([(30, 0), (30, 5)]), frame])
    shapes = edges.as_shapes(edges.shortened(edges.edges_of(np.array([mixed, None])), 2), 3)
    assert shapely.length(shapes).sum() == approx(36 + 4 + 5) and shapes[-1] == shapely.Point(20, 20)
    assert shapely.get_num_coordinates(shapes).max() == 4


def test_the_pieces_of_a_detailed_coast_stay_joined_for_routes():
    land = shapely.Polygon([*shore(60_000).coords, (4, 55.05), (4, 54.95)])
    pieces = [land.intersection(shapely.box(2, south, 5, south + 1)) for south in (54, 55)]
    speck, islet = (shapely.Point(lon, 55).buffer(size) for lon, size in ((2.8, 0.001), (2.6, 0.01)))
    coast = Coast(np.array([*pieces, speck, islet]), 500)
    assert coast.holds(np.array([2.6, 2.8, 3.5]), np.full(3, 55)).tolist() == [True, False, True]
    mainland = coast.land_inside.polygons[coast.land_inside.is_large]
    assert shapely.area(mainland) == approx([land.area], rel=1e-3) and shapely.get_num_coordinates(mainland) < 2000


@pytest.mark.slow
def test_units_and_routes_keep_off_detailed_layers(tmp_path, wind):
    coast, reserve = shore(60_000, lon=3.2), island(40_000, lon=3.07)
    plot = rectangle(3, 55, 10, 6)
    run = screen(
        {
            "plots": write_layer(tmp_path / "p.geojson", {"a": plot}),
            "wind": wind,
            "devices": ["nrel-5mw"],
            "layout": {"spacing_d": [4, 4]},
            "coast": {"data": geopandas.GeoDataFrame(geometry=[coast], crs=4326)},
            "constraints": {
                "exclusions": {"reef": {"data": geopandas.GeoDataFrame(geometry=[reserve], crs=4326), "buffer_m": 300}},
                "min_distance_km": 9,
                "max_distance_km": 15,
            },
            "export": {"method": "routed", "crossing_price": "never"},
        }
    )
    units = in_metres(shapely.points(run["positions"]["lon", "lat"].to_numpy()))
    from_coast, from_reserve = (apart_m(units, in_metres(shape)) for shape in (coast, reserve))
    assert 9000 <= from_coast.min() < 9500 and 14_500 < from_coast.max() <= 15_000 + tolerance_m(15_000)
    assert 300 <= from_reserve.min() < 800
    (route,) = in_metres(shapely.from_wkb(run["cables"].filter(kind="export")["geometry"].to_numpy()))
    assert 300 <= route.distance(in_metres(reserve)) < 320
    assert shapely.get_point(route, -1).distance(in_metres(coast)) < 60


def sloping(tmp_path, projected):
    """From 20 m to 40 m across the plot, in cells of 5 m, and with one shoal of a single cell in deep water."""
    depth = np.tile(np.linspace(17.5, 42.5, 1000, dtype="f4"), (1000, 1))
    depth[500, 800] = 5
    if not projected:
        west, south, east, north = rectangle(3, 55, 5, 5).bounds
        return save(
            grid(np.linspace(west, east, 1000), np.linspace(south, north, 1000), depth=depth), tmp_path / "d.nc"
        )
    x, y = pyproj.Proj("EPSG:32631")(3, 55)
    place = {"crs": "EPSG:32631", "transform": rasterio.Affine(5, 0, x - 2500, 0, -5, y + 2500)}
    with rasterio.open(tmp_path / "d.tif", "w", "GTiff", 1000, 1000, 1, dtype="float32", **place) as file:
        file.write(-depth, 1)
    return tmp_path / "d.tif"


@pytest.mark.slow
@pytest.mark.parametrize("projected", [False, True])
def test_a_fine_grid_is_read_in_strips_and_loses_no_shoal(tmp_path, monkeypatch, projected):
    monkeypatch.setattr(seabed, "READ_CELLS", 100_000)
    shapes = {"all": PLOT, "west": rectangle(2.98, 55, 1, 1), "east": rectangle(3.02, 55.01, 1, 1)}
    study = {"plots": write_layer(tmp_path / "p.geojson", shapes), "bathymetry": sloping(tmp_path, projected)}
    run = screen(study | {"given": {"units": 1, "capacity_mw": 1, "gross_mwh": 1}, "constraints": {"min_depth_m": 25}})
    off_m = GEOD.inv(3, 55, 3.02, 55)[2] / 200
    assert run["plots"]["depth_m"].to_list() == approx([30, 30 - off_m, 30 + off_m], abs=0.05)
    assert run["plots"]["usable_km2"][0] == approx(12, abs=4 * 0.025)
    source = open_bathymetry(Bathymetry(file=[study["bathymetry"]]))
    (shallow,) = seabed.outside_depths(source, np.array([PLOT]), 25, np.inf)
    shoal, _ = sorted(shapely.area(shapely.get_parts(in_metres(shallow))))
    assert 25 < shoal <= 25**2
