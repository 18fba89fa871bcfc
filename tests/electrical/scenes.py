"""Coasts drawn in km on a plane, and put anywhere on the globe at any bearing."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from shapely import affinity

from screening.electrical.routes.chart import Terrain, Zone
from screening.electrical.routes.ends import Destinations
from screening.electrical.routes.land import Coast
from screening.electrical.routes.search import find_routes

MAINLAND = shapely.box(-300, -200, 300, 0)  # its shore is the x axis


@dataclass
class Scene:
    lon: float = 3
    lat: float = 55
    turn_deg: float = 0

    @property
    def plane(self):
        return pyproj.Proj(proj="stere", lon_0=self.lon, lat_0=self.lat, ellps="WGS84", units="km")

    def shape(self, flat):
        turned = affinity.rotate(flat, self.turn_deg, origin=(0, 0)).segmentize(1)
        return shapely.transform(turned, lambda x, y: self.plane(x, y, inverse=True), interleaved=False)

    def flat(self, shape):
        turned = shapely.transform(shape, self.plane, interleaved=False)
        return affinity.rotate(turned, -self.turn_deg, origin=(0, 0))

    def points(self, xy):
        return shapely.get_coordinates(self.shape(shapely.MultiPoint(xy)))

    def routes(self, starts, nodes=None, coast=(MAINLAND,), land_price=2, zones=(), least_km2=500):
        """`zones` are pairs of a shape and its price."""
        lonlat = self.points(starts)
        shore = Coast(np.array([self.shape(shape) for shape in coast]), least_km2)
        land = shore.land_outside if shore.holds(*lonlat.T)[0] else shore.land_inside
        priced = [Zone("zone", np.array([self.shape(shape)]), 0, price) for shape, price in zones]
        ends = Destinations(land, None if nodes is None else self.points(nodes), np.inf, None)
        return find_routes(lonlat, Terrain(land, land_price, tuple(priced)), ends)
