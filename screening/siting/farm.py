"""What every layout method starts from and gives: a plot, a spacing, and the parts of a farm."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl
import shapely

from screening.common import Array
from screening.errors import SettingError
from screening.notes import Note
from screening.siting.lattice import Points
from screening.study.designs import Device
from screening.study.settings.layout import Layout


class NoFarm(Exception):
    """The case is excluded, for the reason given."""


@dataclass
class Site:
    """One plot, in metres about its centre."""

    name: str
    area: shapely.Geometry | None
    area_km2: float
    depth_m: float
    bearing_deg: float
    units: float = math.nan
    capacity_mw: float = math.nan
    density_mw_km2: float = math.nan
    given: pl.DataFrame | None = None
    given_notes: list[Note] = field(default_factory=list)

    @cached_property
    def corners(self) -> Array:
        return shapely.get_coordinates(shapely.convex_hull(self.area))

    @cached_property
    def area_m2(self) -> float:
        """That of `area`, which is less than `area_km2` by the setback."""
        return float(shapely.area(self.area))


@dataclass
class Part:
    """The units of one device in a farm."""

    device: Device
    points: Points
    bearing_deg: float = math.nan
    stand_in: bool = False
    depth_factor: float = 1.0
    notes: list[Note] = field(default_factory=list)

    def moved_to(self, xy: Array) -> "Part":
        return replace(self, points=Points.loose(*xy.T), bearing_deg=math.nan, notes=list(self.notes))


def spacing_m(device: Device, layout: Layout) -> tuple[float, float]:
    """The device's own spacing, or else the layout's."""
    own = device.settings
    if metres := own.spacing_m or (None if own.spacing_d else layout.spacing_m):
        return metres
    if math.isnan(device.diameter_m):
        raise SettingError("layout.spacing_m", f"is missing, and {device.name} has neither a spacing nor a diameter.")
    along, across = own.spacing_d or layout.spacing_d
    return along * device.diameter_m, across * device.diameter_m
