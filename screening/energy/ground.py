"""Where a farm stands, and the plane of metres about its centre."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from screening.common import Array, Numbers
from screening.siting import projection

SLIVER = 0.001  # of the smaller of two outlines, which they may share without overlapping


def in_space(lon: Numbers, lat: Numbers) -> Array:
    """Metres from the centre of the Earth, where nearness knows no antimeridian."""
    up, squared = projection.unit_vectors(lon, lat), projection.GEOD.es
    radius = projection.GEOD.a / np.sqrt(1 - squared * up[..., 2:] ** 2)
    return np.asarray(radius * up * (1, 1, 1 - squared))


@dataclass(frozen=True, eq=False)
class Ground:
    """A plot's outline, if it has one, and the centre that its metres are about. What it works out, it keeps."""

    outline: shapely.Geometry | None
    centre: tuple[float, float]
    _overlaps: dict["Ground", bool] = field(default_factory=dict, repr=False)

    @cached_property
    def middle(self) -> Array:
        return in_space(*self.centre)

    @cached_property
    def radius_m(self) -> float:
        corners = in_space(*shapely.get_coordinates(self.outline).T)
        return float(np.linalg.norm(corners - self.middle, axis=1).max(initial=0))

    @cached_property
    def flat(self) -> shapely.Geometry | None:
        flat = projection.repaired(projection.local_shapes(np.array([self.outline]), *self.centre))[0]
        shapely.prepare(flat)
        return flat

    @cached_property
    def _axes(self) -> Array:
        lon, lat = self.centre
        return projection.unit_vectors(np.array([lon + 90, lon]), np.array([0, lat + 90])).T

    def local(self, points: Array) -> Array:
        """Points in space as `projection.to_local` has them, to a metre at 200 km, for a hundredth of its work.

        They are seen from above, and their distance is stretched from the sine of its angle to the angle.
        """
        seen = (points - self.middle) @ self._axes
        sine_squared = np.einsum("ij,ij->i", seen, seen)[:, None] / projection.EARTH_RADIUS_M**2
        return np.asarray(seen * (1 + sine_squared * (1 / 6 + sine_squared * 3 / 40)))

    def holds(self, points: Array, margin_m: float) -> Array:
        """Which of some points in space are on the plot, or within a margin of it."""
        held = np.linalg.norm(points - self.middle, axis=1) <= 1.01 * self.radius_m + margin_m
        if held.any():
            held[held] = shapely.dwithin(self.flat, shapely.points(self.local(points[held])), margin_m)
        return np.asarray(held)

    def overlaps(self, other: "Ground") -> bool:
        if other not in self._overlaps:
            both = np.array([self.outline, other.outline], object)
            shared = shapely.area(shapely.intersection(*both))
            self._overlaps[other] = other._overlaps[self] = bool(shared > SLIVER * shapely.area(both).min())
        return self._overlaps[other]
