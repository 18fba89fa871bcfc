"""What the layout stage makes. It has a file of its own, since that stage values farms with the code of later ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
import xarray as xr

from screening.common import Array
from screening.electrical.arrays import Network
from screening.energy.yields import CASE
from screening.siting.farm import Part
from screening.stages.declaration import Record


@dataclass(frozen=True)
class Placed:
    """A farm that can be built."""

    plot: str
    design: str
    parts: list[Part]
    network: Network  # of the units of all parts, one part after another

    @property
    def xy(self) -> Array:
        return np.vstack([np.column_stack(part.points[:2]) for part in self.parts])

    @staticmethod
    def labels(farms: Sequence["Placed"]) -> pl.DataFrame:
        return pl.DataFrame([(farm.plot, farm.design) for farm in farms], dict.fromkeys(CASE, pl.String), orient="row")


class LayoutRecord(Record):
    yields: xr.Dataset  # with the units of each part, and no energy yet
    positions: pl.DataFrame  # by plot, device, part and unit
    substations: pl.DataFrame  # by plot, device and substation; those of a stand-in lattice are at the plot's centre
    cables: pl.DataFrame  # by plot, device and from_unit, for the farms with real positions
    notes: pl.DataFrame  # by plot and device
