"""Weather or depth from one file or many, read a few cells and a block of time at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from screening.common import Array
from screening.errors import InputError
from screening.notes import Note
from screening.readers import quantities
from screening.readers.files import reading
from screening.readers.units import Conversion

BLOCK_VALUES = 6_000_000  # per variable and block, which bounds memory however long the record is
READ_VALUES = 2_000_000  # per read from a file
RUN_POINTS = 2000  # of a list, per read
WINDOW_GAP = 48  # cells; wider empty bands are not read


@dataclass
class Source:
    """`parts` share their places and variables, and follow each other in time.

    Variables have the glossary's names, with the height after an @. A cell is a flat index into (y, x) or
    `point`; a source with neither has the one cell 0, which holds everywhere.
    """

    origin: str
    parts: list[xr.Dataset]
    crs: Any = None
    missing: Sequence[float] = ()
    notes: list[Note] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # what the files hold that bears on no result

    @property
    def first(self) -> xr.Dataset:
        return self.parts[0]

    @property
    def variables(self) -> list[str]:
        return [str(name) for name in self.first.data_vars]

    @property
    def is_grid(self) -> bool:
        return "x" in self.first.dims

    @property
    def is_series(self) -> bool:
        return "time" in self.first.dims

    @cached_property
    def time(self) -> Array:
        return np.concatenate([part.time.values for part in self.parts]).astype("datetime64[s]")

    def heights(self, *names: str) -> list[float]:
        """The heights at which any of these quantities is given."""
        pairs = (variable.split("@") for variable in self.variables if "@" in variable)
        return sorted({float(height) for name, height in pairs if name in names})

    def drop(self, names: Iterable[str], why: str | None = None) -> None:
        """With `why`, they are listed as unused."""
        names = sorted(names)
        headers = dict.fromkeys(self.first[name].attrs.get("header", name) for name in names)
        self.unused += [f"{header} ({why})" for header in headers] if why else []
        self.parts = [part.drop_vars(names) for part in self.parts]

    def nearest(self, quantity: str, height_m: float) -> str | None:
        """The variable of a quantity at the nearest height that has it."""
        if heights := self.heights(quantity):
            return f"{quantity}@{min(heights, key=lambda other: abs(other - height_m)):g}"
        return quantity if quantity in self.variables else None

    def values(self, variable: str, cells: Array) -> Array:
        """A variable that does not vary in time, as (cell, ...bins)."""
        return self._read(self.first[variable], cells, self._windows(cells))

    def sample(self, variable: str, cells: Array, steps: int = 12) -> Array:
        """A few steps spread over the record, as (time, cell): enough to tell sea from land."""
        if not self.is_series:
            return self.values(variable, cells).reshape(len(cells), -1).T
        windows, found = self._windows(cells), []
        picks = np.unique(np.linspace(0, len(self.time) - 1, steps).astype(int))
        starts = np.cumsum([0, *(part.sizes["time"] for part in self.parts)])
        for pick in picks:
            index = int(np.searchsorted(starts, pick, side="right")) - 1
            step = slice(pick - starts[index], pick - starts[index] + 1)
            found.append(self._read(self.parts[index][variable].isel(time=step), cells, windows))
        return np.concatenate(found)

    def blocks(self, variables: Sequence[str], cells: Array) -> Iterator[tuple[slice, dict[str, Array]]]:
        """The record in order: each block's place in `time`, and its variables as (time, cell)."""
        windows = self._windows(cells)
        steps, offset = max(BLOCK_VALUES // max(len(cells), 200), 1), 0
        for part in self.parts:
            for start in range(0, part.sizes["time"], steps):
                block = part.isel(time=slice(start, start + steps))
                span = slice(offset + start, offset + start + block.sizes["time"])
                yield span, {name: self._read(block[name], cells, windows) for name in variables}
            offset += part.sizes["time"]

    def _windows(self, cells: Array) -> list[tuple[slice, slice, Array]]:
        """Boxes that cover the cells, each with the positions in `cells` of those in it."""
        if not self.is_grid or not len(cells):
            return []
        indices = np.divmod(cells, self.first.sizes["x"])
        windows, pending = [], [np.arange(len(cells))]
        while pending:
            members = pending.pop()
            used = [np.flatnonzero(np.bincount(axis[members])) for axis in indices]
            gaps = [np.diff(axis, append=axis[-1]) for axis in used]
            axis = int(gaps[1].max() > gaps[0].max())
            spans = [int(axis[-1] - axis[0]) + 1 for axis in used]
            if gaps[axis].max() > WINDOW_GAP:
                cut = used[axis][gaps[axis].argmax()]
            elif spans[0] * spans[1] > 4 * BLOCK_VALUES:
                axis = int(spans[1] > spans[0])
                cut = used[axis][0] + spans[axis] // 2
            else:
                y, x = (slice(int(axis[0]), int(axis[-1]) + 1) for axis in used)
                if x.stop - x.start > 0.7 * self.first.sizes["x"]:  # whole rows lie together in the file
                    x = slice(0, self.first.sizes["x"])
                windows.append((y, x, members))
                continue
            low = indices[axis][members] <= cut
            pending += [members[low], members[~low]]
        return windows

    def _read(self, data: xr.DataArray, cells: Array, windows: list[tuple[slice, slice, Array]]) -> Array:
        origin = data.attrs.get("origin", self.origin)
        lead = [dim for dim in ("expver", "time") if dim in data.dims]
        bins = sorted((dim for dim in data.dims if dim not in (*lead, "y", "x", "point")), key=_bin_order)
        values = np.empty(
            [*(data.sizes[dim] for dim in lead), len(cells), *(data.sizes[dim] for dim in bins)],
            np.result_type(data.dtype, np.float32),
            order="F" if lead else "C",  # each cell's record lies together, as binning wants it
        )
        # A compressed chunk is unpacked whole, so reading little of its time would unpack it again and again.
        most = 16 if data.encoding.get("zlib") else 1
        with reading(origin):
            if "x" in data.dims:
                for y, x, members in windows:
                    row, column = np.divmod(cells[members], data.sizes["x"])
                    within = (row - y.start) * (x.stop - x.start) + column - x.start
                    steps = max(READ_VALUES * most // ((y.stop - y.start) * (x.stop - x.start)), 1)
                    for start in range(0, data.sizes.get("time", 1), steps):
                        span = {"y": y, "x": x, "time": slice(start, start + steps)}
                        read = data.variable.isel(span, missing_dims="ignore").load()
                        box = read.transpose(*lead, "y", "x", *bins).values
                        box = box.reshape(*box.shape[: len(lead)], -1, *box.shape[len(lead) + 2 :])
                        place = [span.get(dim, slice(None)) for dim in lead]
                        values[(*place, slice(None) if len(windows) == 1 else members)] = box.take(within, len(lead))
            elif "point" in data.dims:
                for members in _runs(cells):
                    first = cells[members].min()
                    run = data.variable.isel(point=slice(first, cells[members].max() + 1)).compute()
                    box = run.transpose(*lead, "point", *bins).values
                    np.moveaxis(values, len(lead), 0)[members] = np.moveaxis(box, len(lead), 0)[cells[members] - first]
            else:
                values[...] = np.expand_dims(data.variable.compute().transpose(*lead, *bins).values, len(lead))
        if "expver" in lead:  # final ERA5 (1) where there is any, and else provisional (5)
            versions = values[np.argsort(data.expver.values)]
            values = versions[0]
            for later in versions[1:]:
                values = np.where(np.isnan(values), later, values)
        return inside(values, data, self.missing, origin)


def inside(values: Array, variable: xr.DataArray, missing: Sequence[float], origin: str = "") -> Array:
    """Some of a variable's values in the unit used inside, with codes for no data as NaN."""
    quantity, attrs = str(variable.name).partition("@")[0], variable.attrs
    scaled, wrong = quantities.checked(values, quantity, attrs.get("units", Conversion()), missing)
    if wrong is not None:
        raise InputError(f"{attrs.get('origin', origin)} {quantities.impossible(quantity, values.flat[wrong])}")
    return scaled + attrs["turn_deg"] if attrs.get("turn_deg") else scaled


def _bin_order(dim: object) -> bool:
    return dim not in ("sector", "hs_bin")


def _runs(cells: Array) -> list[Array]:
    """The positions of the cells in groups that lie near each other in a list of points."""
    order = np.argsort(cells)
    return np.split(order, np.flatnonzero(np.diff(cells[order] // RUN_POINTS)) + 1) if len(cells) else []
