"""A square of the map in a plane, cut into faces that each have one price. Lengths are in km."""

from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from screening.common import Array
from screening.electrical.routes.ends import Ends
from screening.electrical.routes.kernel import Mesh, binned
from screening.electrical.routes.land import KM_PER_DEG, Land, polygon_parts
from screening.siting import projection
from screening.siting.buffers import CoarseBuffer
from screening.siting.detail import is_detailed, without_specks

MAX_EDGE_DEG = 0.1  # an edge of this length that is straight in degrees is within a few metres of straight
SNAP_KM = 1e-4  # edges that are nearer than this are one
INSET_KM = 1e-6  # a face's points lie this far inside it, so that no line between two of them grazes its edge
NECK_KM = 0.6  # land that hangs on by less than this, as by a causeway, is an island
BARRED_KM = 0.005  # the tolerance of a zone that is never crossed: on every chart, so that none closes a channel
KEPT_SHEETS = 32
BEYOND_KM = 50  # land is read this far past the square, to tell an island at its edge from a mainland


class Zone:
    """An exclusion, in degrees. `price` multiplies that of the sea or land under it, and is infinite for never."""

    def __init__(self, name: str, shapes: Array, buffer_m: float, price: float) -> None:
        self.name, self.buffer_m, self.price = name, buffer_m, price
        self.is_detailed = is_detailed(shapes)
        self.tree = shapely.STRtree(shapes if self.is_detailed else projection.repaired(shapes))
        self.coarse = cache(partial(CoarseBuffer, shapes, buffer_m))  # by its least step

    @property
    def is_dear(self) -> bool:
        """Whether a narrow strip of it needs points that face each other across it."""
        return bool(2 <= self.price < np.inf)


@dataclass(frozen=True)
class Terrain:
    """What routes cross. A km of open sea has the price 1."""

    land: Land
    land_price: float
    zones: tuple[Zone, ...] = ()


@dataclass(frozen=True)
class Square:
    """It reaches `half_km` each way from its centre. Edges are true to `tolerance_km`, with points at `step_km`."""

    lon: float
    lat: float
    half_km: float
    step_km: float
    tolerance_km: float

    def to_plane(self, lonlat: Array) -> Array:
        return np.column_stack(projection.to_local(lonlat[:, 0], lonlat[:, 1], self.lon, self.lat)) / 1000

    def to_degrees(self, xy: Array) -> Array:
        return np.column_stack(projection.to_lonlat(xy[:, 0] * 1000, xy[:, 1] * 1000, self.lon, self.lat))

    def outline(self, beyond_km: float = 0) -> shapely.Polygon:
        half = self.half_km + beyond_km
        return shapely.box(-half, -half, half, half)

    def cut(self, tree: shapely.STRtree, beyond_km: float) -> tuple[Array, Array]:
        """What a tree has in and about the square, in the plane; and which of its shapes each piece is of."""
        outline = self.outline(1.02 * beyond_km + 0.02 * self.half_km)
        rim = self.to_degrees(shapely.get_coordinates(outline.segmentize(outline.length / 64)))
        (west, south), (east, north) = rim.min(axis=0), rim.max(axis=0)
        if (90 - abs(self.lat)) * KM_PER_DEG < 1.02 * outline.bounds[2]:
            west, east = self.lon - 180, self.lon + 180
            south, north = (south, 90) if self.lat > 0 else (-90, north)
        pieces, owners = [], []
        for shift in (0, -360, 360):
            box = (west + shift, south, east + shift, north)
            owners.append(np.sort(tree.query(shapely.box(*box))))
            pieces.append(shapely.clip_by_rect(tree.geometries[owners[-1]], *box))
        flat = shapely.transform(shapely.segmentize(np.concatenate(pieces), MAX_EDGE_DEG), self.to_plane)
        is_there = ~shapely.is_empty(flat)
        return flat[is_there], np.concatenate(owners)[is_there]


class _Sheet:
    """All of a chart but its ends. `large` is the land on which one may lie, and `is_large` marks its faces."""

    def __init__(self, square: Square, terrain: Terrain, beyond_km: float) -> None:
        land, owners = square.cut(terrain.land.tree, beyond_km)
        land = projection.repaired(shapely.simplify(land, square.tolerance_km))
        zones = [_zone_area(square, zone) for zone in terrain.zones]
        dear = [shape for zone, area in zip(terrain.zones, zones, strict=True) if zone.is_dear for shape in area]
        faces = _faces(square, np.concatenate([land, *zones]), np.array(dear, object))
        within = shapely.STRtree(shapely.point_on_surface(faces))
        is_land = _held(within, land)
        in_zone = np.array([_held(within, zone) for zone in zones], bool).reshape(-1, len(faces)).T
        factor = np.where(in_zone, [zone.price for zone in terrain.zones], 1).max(axis=1, initial=1)
        price = np.where(is_land, terrain.land_price, 1.0) * factor
        is_open = _held(within, np.array([square.outline()])) & np.isfinite(price)
        self.faces, self.is_land, self.in_zone = faces[is_open], is_land[is_open], in_zone[is_open]
        self.barred = {i: area for i, area in enumerate(zones) if len(area) and terrain.zones[i].price == np.inf}
        self.large = land[terrain.land.is_large[owners]]
        self.is_large = _held(within, self.large)[is_open]
        self.mesh = _mesh(self.faces, price[is_open], square)


_sheet = lru_cache(KEPT_SHEETS)(_Sheet)  # countries, batches and scenarios share them


class Chart:
    """The `faces` that a route may enter, and their `mesh`. By face: `is_land`, and `in_zone` by zone too.

    `barred` has the polygons of each zone here that is never crossed, by its number.
    """

    def __init__(self, square: Square, terrain: Terrain, ends: Ends) -> None:
        sheet = _sheet(square, terrain, BEYOND_KM if ends.is_shore else 0)
        self.square, self.barred = square, sheet.barred
        self.faces, self.is_land, self.in_zone = sheet.faces, sheet.is_land, sheet.in_zone
        self.tree = shapely.STRtree(self.faces)
        nodes = np.empty((0, 2)) if ends.is_shore else self._nodes(ends)
        self.mesh = _with_nodes(sheet.mesh, nodes, self.face_at(nodes))
        if ends.is_shore:
            self._end_on_shore(sheet.large, sheet.is_large, terrain.land, ends)

    def face_at(self, xy: Array) -> Array:
        """-1 for a point in no face."""
        face, point = shapely.STRtree(shapely.points(xy)).query(self.faces, predicate="contains")
        found = np.full(len(xy), -1)
        found[point] = face
        return found

    def entered(self, xy: Array) -> tuple[Array, Array]:
        """Points and their faces. One that is on an edge, or where no route may go, moves into the nearest face."""
        xy, faces = xy.copy(), self.face_at(xy)
        for row in np.flatnonzero(faces < 0) if len(self.faces) else ():
            point = shapely.Point(xy[row])
            faces[row] = self.tree.nearest(point)
            nearest = shapely.get_point(shapely.shortest_line(point, self.faces[faces[row]]), 1)
            corner = self.faces[faces[row]].intersection(nearest.buffer(SNAP_KM))
            xy[row] = shapely.get_coordinates(corner.point_on_surface())[0]
        return xy, faces

    def outlook(self) -> tuple[Array, Array]:
        """By face: whether some way leads from it to an end, and whether one leads out of the square."""
        mesh, count = self.mesh, len(self.faces)
        linked = np.flatnonzero(mesh.across >= 0)
        links = coo_array((np.ones(len(linked)), (mesh.face[linked], mesh.face[mesh.across[linked]])), (count, count))
        region = connected_components(links, directed=False)[1]
        on_rim = np.abs(mesh.xy).max(axis=1) > self.square.half_km - 2 * SNAP_KM
        return np.isin(region, region[mesh.face[mesh.is_end]]), np.isin(region, region[mesh.face[on_rim]])

    def _nodes(self, ends: Ends) -> Array:
        centre = projection.unit_vectors(self.square.lon, self.square.lat)
        chord = 1.5 * self.square.half_km * 1000 / projection.EARTH_RADIUS_M
        xy = self.square.to_plane(ends.points[sorted(ends.tree.query_ball_point(centre, chord))])
        is_open = np.zeros(len(xy), bool)
        is_open[shapely.STRtree(shapely.points(xy)).query(self.faces, predicate="intersects")[1]] = True
        return self.entered(np.unique(xy[is_open], axis=0))[0]

    def _end_on_shore(self, large: Array, is_large: Array, land: Land, ends: Ends) -> None:
        mesh = self.mesh
        meets_large = np.zeros(len(mesh.face), bool)
        for other in (mesh.across, mesh.back):
            meets_large |= (other >= 0) & is_large[mesh.face[other]]
        rows = np.flatnonzero(meets_large & ~self.is_land[mesh.face])
        cores = _cores(large, land.least_km2, self.square.outline(BEYOND_KM))
        points = shapely.STRtree(shapely.points(mesh.xy[rows]))
        rows = rows[np.unique(points.query(cores, predicate="dwithin", distance=2 * NECK_KM)[1])]
        lonlat = self.square.to_degrees(mesh.xy[rows])
        is_shore = land.is_shore(lonlat, (0.1 + 4 * self.square.tolerance_km) / KM_PER_DEG)
        mesh.is_end[rows[is_shore & ends.is_home(lonlat)]] = True


def _held(points: shapely.STRtree, areas: Array) -> Array:
    held = np.zeros(len(points.geometries), bool)
    held[points.query(areas, predicate="intersects")[1]] = True
    return held


def _zone_area(square: Square, zone: Zone) -> Array:
    """Its polygons with their buffer. One that is never crossed grows by as much as simplifying may take off it."""
    tolerance_km = BARRED_KM if zone.price == np.inf else square.tolerance_km
    if zone.is_detailed:
        polygons = _coarse_area(square, zone.coarse(1000 * tolerance_km / 2))
        return polygons if zone.price == np.inf else without_specks(polygons, square.step_km)  # a cable skirts those
    shapes = projection.repaired(square.cut(zone.tree, zone.buffer_m / 1000)[0])
    if zone.buffer_m:
        shapes = shapely.buffer(shapely.simplify(shapes, tolerance_km / 4), zone.buffer_m / 1000, quad_segs=16)
    area = shapely.union_all(polygon_parts(shapes)).simplify(tolerance_km)
    if zone.price == np.inf:
        chord_km = zone.buffer_m / 1000 * (1 - np.cos(np.pi / 64))  # what the buffer's arcs cut off
        area = area.buffer(1.25 * tolerance_km + chord_km, join_style="mitre", mitre_limit=2)
    return polygon_parts(np.array([area]))


def _coarse_area(square: Square, buffer: CoarseBuffer) -> Array:
    pieces = shapely.transform(square.cut(buffer.tree, buffer.metres / 1000)[0], lambda km: km * 1000)
    window = shapely.transform(square.outline(square.step_km), lambda km: km * 1000)
    area = buffer.within(window, pieces, lambda metres: square.to_degrees(metres / 1000))
    return polygon_parts(shapely.transform(np.array([area]), lambda metres: metres / 1000))


def _faces(square: Square, areas: Array, dear: Array) -> Array:
    """What the edges of some areas cut the square into. Faces that meet have the same points along their edge."""
    rings = shapely.get_rings(polygon_parts(areas))
    lines = shapely.clip_by_rect(shapely.multilinestrings(rings), *square.outline(square.step_km).bounds)
    edges = shapely.union_all([lines, square.outline().exterior], grid_size=SNAP_KM)
    if len(dear):
        edges = _with_points(edges, _rungs(dear, square.step_km))
    faces = shapely.polygonize([edges.segmentize(square.step_km)])
    return np.asarray(shapely.orient_polygons(shapely.get_parts(faces)))


def _rungs(areas: Array, step_km: float) -> Array:
    """Short lines from the edges of some areas straight into them, as rows of two complex points."""
    rings = shapely.get_rings(shapely.orient_polygons(shapely.segmentize(polygon_parts(areas), step_km)))
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    spot, is_edge = xy @ (1, 1j), np.diff(ring) == 0
    middle, inward = (spot[1:] + spot[:-1])[is_edge] / 2, 1j * np.sign(np.diff(spot)[is_edge])
    return np.column_stack([middle - 2 * SNAP_KM * inward, middle + 2 * step_km * inward])


def _with_points(edges: shapely.Geometry, rungs: Array) -> shapely.Geometry:
    """Adds points where a rung meets two edges. Without them, a strip could be crossed only aslant."""
    xy, line = shapely.get_coordinates(shapely.get_parts(edges), return_index=True)
    spot, starts = xy @ (1, 1j), np.flatnonzero(np.diff(line) == 0)
    tree = shapely.STRtree(shapely.linestrings(np.stack([xy[starts], xy[starts + 1]], axis=1)))
    rung, hit = tree.query(shapely.linestrings(np.stack([rungs.real, rungs.imag], axis=-1)), predicate="crosses")
    is_across = np.bincount(rung)[rung] > 1
    rungs, start = rungs[rung[is_across]], starts[hit[is_across]]
    # In a frame whose real axis is the rung, the edge meets it where its imaginary part is zero.
    first, last = (((spot[end] - rungs[:, 0]) / (rungs[:, 1] - rungs[:, 0])).imag for end in (start, start + 1))
    share = first / (first - last)
    order = np.lexsort([share, start])
    start, added = start[order], (spot[start] + share * (spot[start + 1] - spot[start]))[order]
    is_new = np.abs([added - spot[start], added - spot[start + 1], np.diff(added, prepend=np.inf)]).min(axis=0) > 1e-3
    spot, line = np.insert(spot, start[is_new] + 1, added[is_new]), np.insert(line, start[is_new], line[start[is_new]])
    return shapely.multilinestrings(shapely.linestrings(spot.real, spot.imag, indices=line))


def _cores(large: Array, least_km2: float, known: shapely.Polygon) -> Array:
    """Large land without its edge, and without the small pieces that then fall off it."""
    cores = []
    for polygon in polygon_parts(large):
        pieces = polygon_parts(np.array([polygon.buffer(-NECK_KM / 2, quad_segs=2)]))
        if not len(pieces):
            pieces = np.array([polygon])
        area_km2 = shapely.area(pieces) + shapely.length(pieces) * NECK_KM / 2
        cores += list(pieces[(area_km2 >= min(least_km2, area_km2.max())) | ~shapely.within(pieces, known)])
    return np.array(cores, object)


def _mesh(faces: Array, price: Array, square: Square) -> Mesh:
    """The points of the faces' rings, which have their face on the left."""
    rings, ring_face = shapely.get_rings(faces, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    is_repeat = np.diff(ring, append=-1) != 0
    spot, ring = xy[~is_repeat] @ (1, 1j), ring[~is_repeat]
    own = np.arange(len(spot))
    after = np.where(np.diff(ring, append=-1) != 0, np.searchsorted(ring, ring), own + 1)
    before = np.argsort(after)

    # An edge that two faces share is in both their rings, in opposite directions.
    place = np.unique(spot, return_inverse=True)[1]
    edge, opposite = place * len(spot) + place[after], place[after] * len(spot) + place
    _, shared, twin = np.intersect1d(opposite, edge, assume_unique=True, return_indices=True)
    across, back = np.full(len(spot), -1), np.full(len(spot), -1)
    across[shared], back[after[twin]] = after[twin], shared

    heading = np.sign(spot[after] - spot)
    inset = spot + INSET_KM * 1j * np.sign(heading + heading[before])
    walls = np.column_stack([spot.real, spot.imag, spot.real[after], spot.imag[after]])
    walls = np.delete(walls, shared[shared > twin], axis=0)
    return Mesh(
        xy=np.column_stack([inset.real, inset.imag]),
        face=ring_face[ring],
        after=after,
        before=before,
        across=across,
        back=back,
        is_end=np.zeros(len(spot), bool),
        price=price,
        walls=binned(walls, square.half_km, 2 * square.step_km),
    )


def _with_nodes(mesh: Mesh, xy: Array, faces: Array) -> Mesh:
    """A copy with more points, which are ends."""
    none = np.full(len(xy), -1)
    return mesh._replace(
        xy=np.concatenate([mesh.xy, xy]),
        face=np.append(mesh.face, faces),
        after=np.append(mesh.after, none),
        before=np.append(mesh.before, none),
        across=np.append(mesh.across, none),
        back=np.append(mesh.back, none),
        is_end=np.append(mesh.is_end, np.ones(len(xy), bool)),
    )
