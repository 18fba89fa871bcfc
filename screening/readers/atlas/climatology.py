"""OpenCPN's monthly climatologies of wind direction, air temperature and pressure, as means over the year."""

import gzip
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from screening.common import Array
from screening.readers.files import reading

KNOT_MS = 1852 / 3600
ROSE_MARK, HEADER_WORDS, MOST_VALID = 0xFEFE, 7, 200
AIR_SHAPE = (12, 90, 180)  # months, rows from the north, and columns from 0 E


class _Month(NamedTuple):
    """As it is stored: bytes by (sector, valid cell), and the value of each of the 256."""

    valid: Array  # by (row, column)
    counts: Array
    speeds: Array
    share_of: Array
    ms_of: Array


def _month_of_roses(path: Path) -> _Month:
    with reading(path):
        content = gzip.decompress(path.read_bytes())
        mark, rows, columns, sectors, per_share, per_knot, knots = map(int, np.frombuffer(content, "<u2", HEADER_WORDS))
        if mark != ROSE_MARK:
            raise ValueError("it is not a file of wind roses")
        flags, rest = np.split(np.frombuffer(content, np.uint8, offset=2 * HEADER_WORDS), [rows * columns])
        valid = flags.reshape(rows, columns) <= MOST_VALID
        counts, stored = np.split(rest, [sectors * valid.sum()])
        speeds = np.zeros_like(counts)
        speeds[counts > 0] = stored
        share_of, ms_of = np.arange(256) / per_share, np.arange(256) * (KNOT_MS * knots / per_knot)
    by_sector = counts.reshape(sectors, -1), speeds.reshape(sectors, -1)
    return _Month(valid, *by_sector, share_of.astype(np.float32), ms_of.astype(np.float32))


def read_roses(files: list[Path]) -> xr.Dataset:
    """Points that have every month, with each sector's `frequency` and its `speed` over that of all sectors."""
    months = list(map(_month_of_roses, files))
    always = np.logical_and.reduce([month.valid for month in months])
    time, wind_run = np.zeros((2, len(months[0].counts), always.sum()), np.float32)
    for month in months:
        cells = np.flatnonzero(always[month.valid])
        share = month.share_of.take(month.counts.take(cells, axis=1))
        time += share
        wind_run += share * month.ms_of.take(month.speeds.take(cells, axis=1))
    windy = wind_run.sum(axis=0) > 0
    row, column = np.argwhere(always)[windy].T
    time, wind_run = time[:, windy].T, wind_run[:, windy].T
    frequency = time / time.sum(axis=1, keepdims=True)
    relative = np.divide(
        wind_run / wind_run.sum(axis=1, keepdims=True), frequency, out=np.ones_like(time), where=frequency > 0
    )
    variables = {"frequency": (("point", "sector"), frequency), "relative_speed": (("point", "sector"), relative)}
    coords = {"lon": ("point", 0.25 + column / 2), "lat": ("point", -89.75 + row / 2)}
    return xr.Dataset(variables, coords | {"sector": np.arange(time.shape[1]) * 360 / time.shape[1]})


def _yearly_mean(path: Path, kind: str, missing: int) -> Array:
    with reading(path):
        months = np.frombuffer(gzip.decompress(path.read_bytes()), kind).reshape(AIR_SHAPE)
    return np.asarray(np.where(months == missing, np.nan, months).mean(axis=0))


def read_air(temperature_file: Path, pressure_file: Path) -> xr.Dataset:
    """Points that have every month, with the `temperature` in K and the `pressure` in Pa at sea level."""
    temperature = _yearly_mean(temperature_file, "i1", -128) / 3 + 273.15
    pressure = _yearly_mean(pressure_file, "<i2", 32767) + 100_000
    row, column = np.nonzero(np.isfinite(temperature + pressure))
    variables = {"temperature": ("point", temperature[row, column]), "pressure": ("point", pressure[row, column])}
    return xr.Dataset(variables, {"lon": ("point", 1.0 + 2 * column), "lat": ("point", 89.0 - 2 * row)})
