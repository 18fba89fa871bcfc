"""Reading power curves and matrices, and the thrust of a curve that has none."""

import numpy as np

from screening.common import Array, Numbers
from screening.resource import wave
from screening.study.designs import Device

GENERIC_CT = 0.8


def power_kw(device: Device, speed_ms: Numbers) -> Array:
    """Power in kW at speeds in m/s: linear between the points, and zero below the first and above the last."""
    return np.asarray(np.interp(speed_ms, device.speed_ms, device.power_kw, left=0, right=0))


def mean_power_kw(device: Device, speed_ms: Array, width_ms: Array) -> Array:
    """The mean power in kW over bins in m/s: (I(v + w/2) - I(v - w/2)) / w, where I is the integral of the curve.

    That places the steps at cut-in and cut-out exactly.
    """
    speeds = np.union1d(device.speed_ms, np.arange(device.speed_ms[0], device.speed_ms[-1], 0.02))
    power = power_kw(device, speeds)
    integral = np.concatenate([[0], np.cumsum(np.diff(speeds) * (power[1:] + power[:-1]) / 2)])
    high, low = (np.interp(speed_ms + side * width_ms / 2, speeds, integral) for side in (1, -1))
    return np.asarray((high - low) / width_ms)


def thrust(device: Device, speed_ms: Array) -> Array:
    """The thrust coefficient at speeds in m/s: linear between the points, and zero where the rotor stands still."""
    ct = momentum_thrust(device.speed_ms, device.power_kw) if device.ct is None else device.ct
    return np.asarray(np.interp(speed_ms, device.speed_ms, ct, left=0, right=0))


def momentum_thrust(speed_ms: Array, power_kw: Array) -> Array:
    """The thrust of a curve that has none, by one-dimensional momentum theory.

    Ct = 4a(1 - a), where the induction a follows from Cp = 4a(1 - a)^2, scaled so that the best Cp has Ct 0.8.
    """
    cp = power_kw / np.maximum(speed_ms, 0.1) ** 3
    induction = np.linspace(0, (1 - np.sqrt(1 - GENERIC_CT)) / 2, 200)
    ideal = induction * (1 - induction) ** 2
    a = np.interp(cp / cp.max(), ideal / ideal[-1], induction)
    below_best = np.arange(len(cp)) < cp.argmax()  # there the rotor still runs at its best; the drive train loses
    return np.where(power_kw > 0, np.where(below_best, GENERIC_CT, 4 * a * (1 - a)), 0.0)


def _onto(centres: Array, stretch: float, own: Array, edges: Array) -> tuple[Array, Array]:
    """The points at which a matrix is read along one axis, and the share of each bin of a scatter that each stands for.

    Bins that are the matrix's own are read there. Others are shared among the standard bins, as far as the matrix's
    outer cells reach.
    """
    low, high = own[0] - (own[1] - own[0]) / 2, own[-1] + (own[-1] - own[-2]) / 2
    points = centres * stretch
    inside = points[(points > low + 1e-9) & (points < high - 1e-9)]
    spanned = own[(own > points[0] - 1e-6) & (own < points[-1] + 1e-6)]
    if len(inside) and len(inside) == len(spanned) and np.allclose(inside, spanned):
        return points, np.diag(np.isin(points, inside) * 1.0)
    return (edges[:-1] + edges[1:]) / 2, wave.rebinning(centres, edges, stretch, (low, high))


def matrix_power_kw(device: Device, hs_m: Array, period_s: Array, stretch: float = 1.0) -> Array:
    """The mean power in kW in each bin of Hs in m and of period x `stretch` in s.

    It is bilinear between the matrix's cells, however uneven, and zero beyond its outer ones.
    """
    from scipy.interpolate import RegularGridInterpolator  # 0.3 s, which only waves need

    heights, down = _onto(hs_m, 1.0, device.axes[0], wave.HS_EDGES)
    periods, across = _onto(period_s, stretch, device.axes[1], wave.PERIOD_EDGES)
    points = [np.clip(values, axis[0], axis[-1]) for values, axis in zip((heights, periods), device.axes, strict=True)]
    power = RegularGridInterpolator(device.axes, device.power_kw)((points[0][:, None], points[1]))
    return np.asarray(down @ power @ across.T)
