"""The wind turbines of each case, and what their wakes leave of their energy."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import polars as pl
import xarray as xr

from screening.common import Array
from screening.energy.wakes import Turbines
from screening.energy.weather import WakeResult, Weather
from screening.energy.yields import CASE, PART
from screening.labelled import from_rows
from screening.study.designs import Design, Device
from screening.study.settings.farm import Wakes

TURNS = 32  # of each thread: handing it one small farm at a time would take a tenth of the time


@dataclass(frozen=True)
class WindPart:
    """The turbines of one device in a farm. `units` are their numbers, and the rest has a row for each."""

    part: int
    device: Device
    units: Array
    xy: Array
    lonlat: Array
    lattice: Array


@dataclass(frozen=True)
class WindFarm:
    plot: str
    design: str
    parts: list[WindPart]

    @property
    def groups(self) -> list[tuple[Device, Array]]:
        return [(part.device, part.xy) for part in self.parts]

    @property
    def turbines(self) -> Turbines:
        return Turbines.of(self.groups, self.parts[0].lattice)

    @property
    def slices(self) -> list[slice]:
        """Where each part is among the `turbines`."""
        ends = accumulate(len(part.units) for part in self.parts)
        return [slice(end - len(part.units), end) for part, end in zip(self.parts, ends, strict=True)]

    @property
    def is_located(self) -> bool:
        """A stand-in lattice has metres, but no place on the globe."""
        return bool(np.isfinite(self.parts[0].lonlat).all())


def wind_farms(positions: pl.DataFrame, designs: Sequence[Design]) -> list[WindFarm]:
    """The farms in a table of positions, in which the units of a part follow each other."""
    devices = {(design.name, part): device for design in designs for part, device in enumerate(design.parts)}
    pairs = (("x_m", "y_m"), ("lon", "lat"), ("row", "column"))
    columns = [positions["unit"].to_numpy(), *(positions[pair].to_numpy(order="c") for pair in pairs)]
    runs = positions[PART].with_row_index("start").group_by(PART, maintain_order=True).agg(pl.first("start"), pl.len())
    farms: dict[tuple[str, str], list[WindPart]] = {}
    for plot, design, part, start, count in runs.iter_rows():
        if (device := devices[design, part]).kind == "wind":
            own = (column[start : start + count] for column in columns)
            farms.setdefault((plot, design), []).append(WindPart(part, device, *own))
    return [WindFarm(plot, design, parts) for (plot, design), parts in farms.items()]


def part_labels(farms: Sequence[WindFarm]) -> pl.DataFrame:
    rows = [(farm.plot, farm.design, part.part) for farm in farms for part in farm.parts]
    return pl.DataFrame(rows, {"plot": pl.String, "device": pl.String, "part": pl.Int64}, orient="row")


def with_wakes(
    yields: xr.Dataset, farms: Sequence[WindFarm], settings: Wakes, weather: Weather, threads: int
) -> tuple[xr.Dataset, pl.DataFrame]:
    """Adds `waked_mwh` and `kept_by_speed`. The table has the `wake_loss` of each turbine that has company."""
    farms = [farm for farm in farms if settings.model != "none" and farm.slices[-1].stop > 1]

    def solve(some: Sequence[WindFarm]) -> list[WakeResult]:
        return [result for farm in some for result in weather.wakes(farm.plot, farm.turbines, settings, farm.slices)]

    size = len(farms) // (TURNS * threads) + 1
    with ThreadPoolExecutor(threads) as pool:
        turns = pool.map(solve, (farms[at : at + size] for at in range(0, len(farms), size)))
        results = [result for solved in turns for result in solved]
    labels = part_labels(farms)
    kept = from_rows(labels, [result.by_factor for result in results], yields.coords, "wind_factor", fill=1.0)
    by_speed = from_rows(labels, [result.by_speed for result in results], yields.coords, "speed", fill=np.float32(1))
    units = [part.units for farm in farms for part in farm.parts]
    owners = np.repeat(np.arange(len(labels)), [len(own) for own in units]).astype(int)
    unit_losses = labels[CASE][owners].with_columns(
        unit=np.concatenate([np.zeros(0, np.int32), *units]),
        wake_loss=1 - np.concatenate([np.zeros(0), *(result.by_unit for result in results)]),
    )
    return yields.assign(waked_mwh=yields.gross_mwh * kept, kept_by_speed=by_speed), unit_losses
