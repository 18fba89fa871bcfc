"""The wind climate of each plot, at the heights that the source has."""

from itertools import product

import numpy as np
import polars as pl
import xarray as xr
from numba import vectorize

from screening.common import Array, Numbers, ratio
from screening.errors import InputError, listing
from screening.notes import UNIFORM_ROSE, WEIBULL_SHAPE, Findings
from screening.readers.grids.source import Source
from screening.resource import weibull
from screening.resource.air import air_variables
from screening.resource.climate import (
    Climate,
    blank_climate,
    check_total,
    coverage_of,
    exclude_gappy,
    normalised,
    onto_nodes,
)
from screening.resource.hub import NODES, hub_wind
from screening.resource.roses import in_even_sectors, rose_shares, with_directions
from screening.resource.series import Binned, Clock, Tally, tally
from screening.resource.weights import Weights, weigh
from screening.study.settings.inputs import Wind

SPEED_QUANTITIES = ("u", "speed", "weibull_a", "frequency")
FASTEST_MEAN_MS = 20
LEAST_SHARE = 0.1  # of the fullest height's hours; a height with fewer counts as empty
BY_SECTOR = ("plot", "height", "sector")
F = np.float32


@vectorize(cache=True)
def direction_from(u: Numbers, v: Numbers) -> Numbers:
    """Where the wind comes from, clockwise from north: u = 10, v = 0 is 270.

    The arctangent is the polynomial 4.4.47 of Abramowitz and Stegun, good to 0.001 degrees and ten times quicker.
    """
    east, north = abs(u), abs(v)
    z = min(east, north) / max(east, north, F(1e-30))
    s = z * z
    angle = z * (F(0.999866) + s * (F(-0.3302995) + s * (F(0.180141) + s * (F(-0.085133) + s * F(0.0208351)))))
    angle = angle * F(180 / np.pi) if north >= east else F(90) - angle * F(180 / np.pi)
    angle = angle if v >= 0 else F(180) - angle
    return F(180) + angle if u >= 0 else F(180) - angle


def wind_heights(source: Source) -> list[float]:
    """The heights in m that have a speed. Those far from any hub count only where there is no other."""
    heights = source.heights(*(SPEED_QUANTITIES if "speed_bin" in source.first.dims else SPEED_QUANTITIES[:3]))
    whole = source.heights("speed", "weibull_a", *(["v"] if source.is_series else ["frequency"]))
    heights = [height for height in heights if height in whole] or heights  # not a lone u, or a mean vector
    if not heights:
        raise InputError(
            f"{source.origin} has no wind speed, only {listing(source.variables)}. It needs u and v, a speed, "
            "Weibull parameters or a histogram; `columns` can name them."
        )
    return [height for height in heights if 10 <= height <= 300] or heights


def probes(source: Source) -> list[str]:
    """A variable for each height, from the top down, that shows where and when there is wind."""
    names = ([f"{quantity}@{height:g}" for quantity in SPEED_QUANTITIES] for height in reversed(wind_heights(source)))
    return [next(name for name in own if name in source.variables) for own in names]


def series_variables(source: Source, height_m: float) -> list[str]:
    """What gives the speed at a height: u and v, or the speed itself."""
    if f"u@{height_m:g}" not in source.variables:
        return [f"speed@{height_m:g}" if f"speed@{height_m:g}" in source.variables else _lacking(source, "speed")]
    return [
        f"u@{height_m:g}",
        f"v@{height_m:g}" if f"v@{height_m:g}" in source.variables else _lacking(source, "v"),
    ]


def _lacking(source: Source, quantity: str) -> str:
    raise InputError(f"{source.origin} has {listing(source.variables)}, but no {quantity} to go with them.")


def speed_of(block: dict[str, Array], variables: list[str]) -> Array:
    """The speed in m/s: the variable itself, or sqrt(u^2 + v^2)."""
    first = block[variables[0]]
    return first if len(variables) == 1 else np.sqrt(first * first + block[variables[1]] ** 2)


def wind_climate(
    source: Source, plots: pl.DataFrame, settings: Wind, rose: Source | None = None, means: Source | None = None
) -> Climate:
    """`frequency`, `weibull_a` and `weibull_k` by plot, height and sector; for measured wind also its `table`."""
    heights = wind_heights(source)
    weights = weigh(source, plots, probes(source), settings.max_distance_km, "wind")
    findings = weights.findings
    build = _from_series if source.is_series else _from_summary
    data = build(source, plots, weights, heights, settings).assign_coords(height=heights)
    if "sector" not in data.coords:
        data = with_directions(data, rose_shares(rose, plots, settings, findings))
    data = _with_moments(data)
    if (fastest := np.nan_to_num(data.mean_ms.values).max()) > FASTEST_MEAN_MS and not source.is_series:
        raise InputError(f"{source.origin} gives a mean wind of {fastest:.1f} m/s, which no sea has. Check its `unit`.")
    if not source.is_series:
        data["usable"] = data["measured"] = data.mean_ms.notnull()
    findings.exclude(
        np.isnan(data.mean_ms.values).all(axis=1), "no wind data: a speed or Weibull parameter is missing here"
    )
    data["scale"] = ("plot", np.ones(len(plots)))
    if settings.air_density is not None:
        data = data.drop_vars(air_variables(source), errors="ignore")
        data["air_density"] = ("plot", np.full(len(plots), settings.air_density))
    if (exponent := source.first.attrs.get("exponent")) is not None:
        data.attrs["exponent"] = exponent
    if means is not None:
        data["scale"] = ("plot", _scale_to(means, data, plots, settings, findings))
    return Climate(data, findings)


def _with_moments(data: xr.Dataset) -> xr.Dataset:
    """Adds the mean speed in m/s, and to a table its Weibull fit."""
    if "table" not in data:
        speeds = data.frequency * weibull.moment(1, data.weibull_a, data.weibull_k)
        return data.assign(mean_ms=speeds.sum("sector", skipna=False))
    a, k = weibull.fit(NODES, data.table.values)
    return data.assign(
        frequency=data.table.sum("speed", skipna=False),
        weibull_a=(BY_SECTOR, a),
        weibull_k=(BY_SECTOR, k),
        mean_ms=(("plot", "height"), data.table.values.sum(axis=2) @ NODES),
    )


def _sector_rows(block: dict[str, Array], variables: list[str], vane: str | None, sectors: int) -> Array:
    """An hour without a direction goes to an extra row, to be shared out afterwards."""
    with np.errstate(invalid="ignore"):
        direction = block[vane] % 360 if vane else direction_from(*(np.asarray(block[name], F) for name in variables))
        row = (direction * F(sectors / 360) + F(0.5)).astype(np.uint8)
    row *= row < sectors
    return np.where(np.isnan(direction), np.uint8(sectors), row) if vane else row


def _from_series(
    source: Source, plots: pl.DataFrame, weights: Weights, heights: list[float], settings: Wind
) -> xr.Dataset:
    speeds = {height: series_variables(source, height) for height in heights}
    vanes = {height: source.nearest("direction", height) for height in heights if len(speeds[height]) == 1}
    sectors = settings.sectors if all(vanes.values()) else 1
    air = air_variables(source) if settings.air_density is None else []
    clock = Clock.of(source, *probes(source))
    weights.findings.note_all(clock.check(settings, "wind", source.origin))

    def measure(block: dict[str, Array]) -> dict[str, Binned | Array]:
        items: dict[str, Binned | Array] = {name: block[name] for name in air}
        own = {height: speed_of(block, variables) for height, variables in speeds.items()}
        for height, speed in own.items():
            row = _sector_rows(block, speeds[height], vanes.get(height), sectors) if sectors > 1 else None
            items[f"{height}"] = Binned(speed / F(NODES[1]), len(NODES), row, sectors + 1)
        return items | _unshared(own)

    names = {name for variables in speeds.values() for name in variables} | set(air)
    names |= {vane for vane in vanes.values() if vane and sectors > 1}
    keys = [f"{height}" for height in heights]
    found = tally(source, weights, clock, sorted(names), measure, keys)
    hours = np.stack([found.hours[key] for key in keys], axis=1)
    known, unknown = hours[:, :, :sectors], hours[:, :, sectors:]
    table = known + unknown * normalised(known + 1e-9, 2)
    for plot in np.flatnonzero((unknown.sum(axis=(2, 3)) > 100 * known.sum(axis=(2, 3))).any(axis=1)):
        weights.findings.notes[plot].append(UNIFORM_ROSE("wind"))
    by_year = np.stack([found.by_year[key] for key in keys], axis=1)
    data = blank_climate(plots, weights).assign(
        table=(("plot", "height", "sector", "speed"), normalised(table, (2, 3))),
        by_year=(("plot", "height", "year", "speed"), normalised(by_year, 3).astype(np.float32)),
        shared_ms=(("plot", "height", "other"), _shared_means(hours.sum(axis=2), found, heights)),
    )
    data = data.assign({name: ("plot", found.means[name]) for name in air})
    each = [coverage_of(by_year[:, level], found.years, clock, settings) for level in range(len(heights))]
    data = _judged(data.assign(xr.concat(each, "height").transpose("plot", ...)), settings, weights.findings)
    return data.assign_coords(sector=np.arange(sectors) * 360 / sectors) if sectors > 1 else data


def _unshared(speeds: dict[float, Array]) -> dict[str, Array]:
    """Each height's speeds where another height has none. A block without gaps has nothing to add."""
    gaps = {height: np.isnan(speed) for height, speed in speeds.items() if len(speeds) > 1 and np.isnan(speed.sum())}
    return {
        f"{height} without {other}": np.where(missing, np.minimum(speed, NODES[-1]), np.nan)
        for height, speed in speeds.items()
        for other, missing in gaps.items()
        if other != height
    }


def _shared_means(hours: Array, found: Tally, heights: list[float]) -> Array:
    """By (plot, height, other height): the mean speed in the hours that both have. `hours` are by speed too."""
    means = np.empty((len(hours), len(heights), len(heights)))
    for (i, height), (j, other) in product(enumerate(heights), repeat=2):
        speed_alone, hours_alone = found.sums.get(f"{height} without {other}", (0, 0))
        shared_h = hours[:, i].sum(axis=1) - hours_alone
        enough = shared_h > LEAST_SHARE * hours[:, i].sum(axis=1) / 2
        means[:, i, j] = ratio(hours[:, i] @ NODES - speed_alone, np.where(enough, shared_h, 0))
    return means


def _judged(data: xr.Dataset, settings: Wind, findings: Findings) -> xr.Dataset:
    """Marks the heights that are `measured` enough for a shear, and those that are `usable` as a climate."""
    coverage = data.coverage.fillna(0)
    best = coverage.max("height")
    exclude_gappy(best.values, settings, "wind", findings)
    measured = (coverage > 0) & (coverage >= LEAST_SHARE * best)
    usable = measured if "gaps" in settings.accept else coverage >= np.minimum(best, settings.min_coverage)
    return data.assign(measured=measured, usable=usable).assign_attrs(gaps=settings.gaps)


def _from_summary(
    source: Source, plots: pl.DataFrame, weights: Weights, heights: list[float], settings: Wind
) -> xr.Dataset:
    sectors, findings = source.first.sizes.get("sector", 1), weights.findings

    def read(quantity: str, height: float, default: float | None = None) -> Array:
        """As (plot, sector, ...), whether or not the variable has sectors."""
        if (variable := source.nearest(quantity, height)) is None:
            return np.full((len(plots), sectors), default if default is not None else _lacking(source, quantity))
        values = weights.of(source, variable)
        return values if "sector" in source.first[variable].dims else np.repeat(values[:, None], sectors, axis=1)

    def scale(height: float, k: Array) -> Array:
        if height in source.heights("weibull_a"):
            return read("weibull_a", height)
        return np.asarray(weibull.scale_for_mean(read("speed", height), k))

    frequency = np.stack([read("frequency", height, 1.0 if sectors == 1 else None) for height in heights], axis=1)
    findings.note_all(check_total(frequency[:, 0], "wind", source.origin))
    data = blank_climate(plots, weights)
    if "speed_bin" in source.first.dims:
        table = onto_nodes(source.first.speed_bin.values, frequency, NODES)
        data["table"] = ((*BY_SECTOR, "speed"), normalised(table, (2, 3)))
    else:
        if not source.nearest("weibull_k", 0):
            findings.note_all([WEIBULL_SHAPE("wind", settings.weibull_k)])
        k = np.stack([read("weibull_k", height, settings.weibull_k) for height in heights], axis=1)
        k = np.where(k == 0, np.where(frequency > 0, np.nan, 2.0), k)
        if (k < 0.5).any():
            raise InputError(f"{source.origin} has a Weibull shape of {np.nanmin(k):g}, which no wind has.")
        if set(heights) - set(source.heights("speed", "weibull_a")):
            raise InputError(
                f"{source.origin} holds mean vectors, which understate the speed. Use a series or means of speed."
            )
        data["frequency"] = (BY_SECTOR, normalised(frequency, 2))
        data["weibull_a"] = (BY_SECTOR, np.stack([scale(h, k[:, i]) for i, h in enumerate(heights)], axis=1))
        data["weibull_k"] = (BY_SECTOR, k)
    for name in air_variables(source):
        values = weights.of(source, name).reshape(len(plots), -1)
        data[name] = ("plot", ratio(np.nansum(values, axis=1), np.isfinite(values).sum(axis=1)))
    return in_even_sectors(data, source, findings) if "sector" in source.first.dims else data


def _scale_to(means: Source, data: xr.Dataset, plots: pl.DataFrame, settings: Wind, findings: Findings) -> Array:
    """The factor on each plot's speeds that gives it the mean speed of a finer raster."""
    assert settings.rescale is not None
    if means.is_series or not (heights := means.heights("speed")):
        raise InputError(f"{means.origin} must hold long-term mean speeds to rescale the wind.")
    height = min(heights, key=lambda other: abs(other - 120))
    weights = weigh(means, plots, f"speed@{height:g}", settings.rescale.max_distance_km, "mean wind")
    findings.add(weights.findings)
    scale = ratio(weights.of(means, f"speed@{height:g}"), hub_wind(data, height, settings.shear).mean_ms)
    if (odd := (scale < 0.5) | (scale > 2)).any():
        raise InputError(f"{means.origin} would scale the wind by {scale[odd][0]:.2f}. Check both heights and units.")
    return scale
