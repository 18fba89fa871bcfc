"""Another tool's device in this package's terms, and what its file says beside the curve."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from screening.common import STANDARD_AIR_DENSITY, Array
from screening.errors import InputError
from screening.notes import CHOSEN, FILE_DOUBTED, FILE_SAYS, Note
from screening.study.designs import Device

OVER_RATING = 1.05
SAME_MS = 1e-3
DENSITIES = (0.7, 1.7)


@dataclass
class Translation:
    """`values` has the keys of this package's own device files. The fields from `cut_in_ms` on amend its curve."""

    path: Path
    values: dict[str, Any]
    files: list[Path] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    has_modes: bool = False
    placed_types: list[str] = field(default_factory=list)  # of a farm: the turbine types that its layout uses
    checked_curve: tuple[Array, Array, Array] | None = None  # speed, kW and Ct, where `values` need not be parsed
    cut_in_ms: float | None = None
    cut_out_ms: float | None = None
    air_density: float | None = None
    per_unit: bool = False  # the power is a share of the rating
    clipped: bool = False  # the producer cuts a curve off at its rating
    thrust: tuple[Array, Array] | None = None  # speeds and coefficients, where it has speeds of its own


def turbine_values(
    diameter: float | None, hub: float | None, speed: Array, kw: Array, ct: Array | None, rated_kw: float | None = None
) -> dict[str, Any]:
    curve = {"wind_speed_ms": speed.tolist(), "power_kw": kw.tolist()}
    if ct is not None:
        curve["ct"] = ct.tolist()
    sizes = {"rated_kw": rated_kw or float(kw.max()), "rotor_diameter_m": diameter, "hub_height_m": hub}
    return {"kind": "wind", "curve": curve, **sizes}


def first_height(path: Path, heights: list[float], own_m: float | None) -> tuple[float | None, list[Note]]:
    """The first of a file's hub heights, with a note where there was a choice and the study made none."""
    if len(heights) < 2 or own_m is not None:
        return next(iter(heights), None), []
    listed = ", ".join(f"{height:g}" for height in heights)
    what = f"of its hub heights ({listed} m), the first is used (`hub_height_m` sets another)"
    return heights[0], [CHOSEN(path.name, what=what)]


def amended(device: Device, file: Translation) -> Device:
    """The curve in kW at standard air density, between cut-in and cut-out."""
    if file.per_unit:
        device = replace(device, power_kw=device.power_kw * device.rated_kw)
    device = _while_running(device, file)
    peak = device.power_kw.max()
    if file.clipped and OVER_RATING * device.rated_kw < peak < 2 * device.rated_kw:
        what = (
            f"its curve peaks at {peak:,.6g} kW, and is cut off at the rating of {device.rated_kw:,.6g} kW "
            "(if it is the shaft's power, the generator's loss below that is not counted)"
        )
        device = _noted(device, FILE_DOUBTED(file.path.name, what=what))
        device = replace(device, power_kw=np.minimum(device.power_kw, device.rated_kw))
    return _in_standard_air(device, file)


def with_thrust(device: Device, file: Translation) -> Device:
    """The curve on the speeds of both power and thrust, so that neither loses a corner."""
    if file.thrust is None:
        return device
    order = np.argsort(file.thrust[0], kind="stable")
    speed, ct = (column[order] for column in file.thrust)
    inside = speed[(speed > device.speed_ms[0]) & (speed < device.speed_ms[-1])]
    fresh = inside[np.abs(inside[:, None] - device.speed_ms).min(axis=1) > SAME_MS]
    device = _at_speeds(device, np.union1d(device.speed_ms, fresh))
    return replace(device, ct=np.interp(device.speed_ms, speed, ct))


def _noted(device: Device, note: Note) -> Device:
    return replace(device, notes=[*device.notes, note])


def _at_speeds(device: Device, speed: Array) -> Device:
    ct = None if device.ct is None else np.interp(speed, device.speed_ms, device.ct)
    return replace(device, axes=(speed,), power_kw=np.interp(speed, device.speed_ms, device.power_kw), ct=ct)


def _while_running(device: Device, file: Translation) -> Device:
    speed = device.speed_ms
    low, high = max(file.cut_in_ms or 0, speed[0]), min(file.cut_out_ms or np.inf, speed[-1])
    if low >= high:
        raise InputError(f"{file.path}: no part of the power curve lies between cut-in and cut-out. Correct them.")
    if file.cut_out_ms and file.cut_out_ms > speed[-1] + 0.5 and device.power_kw[-1] > 0:
        what = f"its curve ends at {speed[-1]:g} m/s, so it yields nothing from there to its cut-out"
        device = _noted(device, FILE_DOUBTED(file.path.name, what=f"{what} at {file.cut_out_ms:g} m/s"))
    running = (speed >= low - SAME_MS) & (speed <= high + SAME_MS)
    if (device.power_kw[~running] > 0).any():
        what = f"it runs from {low:g} to {high:g} m/s, and its curve beyond that is not used"
        device = _noted(device, FILE_SAYS(file.path.name, what=what))
    ends = [end for end in (low, high) if np.abs(speed - end).min() > SAME_MS]
    return _at_speeds(device, np.union1d(speed[running], ends))


def _in_standard_air(device: Device, file: Translation) -> Device:
    """A curve for the density rho holds at 1.225 kg/m3 for the speeds v (rho / 1.225)^(1/3), by IEC 61400-12-1."""
    density = file.air_density
    if density is None or density == STANDARD_AIR_DENSITY:
        return device
    if not DENSITIES[0] <= density <= DENSITIES[1]:
        raise InputError(f"{file.path} gives its curve for an air density of {density:g}. Correct it, in kg/m3.")
    what = f"its curve is for air of {density:g} kg/m3, and is scaled to the site's"
    speed = device.speed_ms * (density / STANDARD_AIR_DENSITY) ** (1 / 3)
    return _noted(replace(device, axes=(speed,)), FILE_SAYS(file.path.name, what=what))
