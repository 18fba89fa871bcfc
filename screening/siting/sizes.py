"""How many units of each part a farm has."""

import math

import numpy as np

from screening import limits
from screening.errors import SettingError
from screening.siting.farm import NoFarm, Site
from screening.study.designs import Design, Device
from screening.study.settings.layout import Layout


def stated_units(site: Site, device: Device) -> float:
    """The device's own, the layout's, or those of its capacity; NaN without any."""
    if device.settings.units:
        return device.settings.units
    if not math.isnan(site.units):
        return math.floor(site.units + 0.5)
    return nearest_units(site.capacity_mw, device)


def nearest_units(capacity_mw: float, device: Device) -> float:
    """Any capacity above zero has one unit at least."""
    return float(np.maximum(np.floor(capacity_mw * 1000 / device.rated_kw + 0.5 + 1e-9), capacity_mw > 0))


def check_room(site: Site, device: Device) -> None:
    if site.area_m2 == 0 or site.area_m2 <= math.pi * device.diameter_m**2 / 4:
        raise NoFarm("no unit fits: the usable area is smaller than the rotor")


def most_units(site: Site, device: Device) -> float:
    cap = site.units if math.isnan(site.capacity_mw) else site.capacity_mw * 1000 / device.rated_kw
    return math.inf if math.isnan(cap) else math.floor(cap + 1e-9)


def unit_counts(site: Site, design: Design, layout: Layout, room: list[float]) -> list[int]:
    """Units of each part, given how many of each would fit alone."""
    counts = _wanted(site, design, layout, room)
    for device, count, fits in zip(design.parts, counts, room, strict=True):
        if count > 1e200:
            raise NoFarm("no outline, area or number of units")
        if count < 1:
            raise NoFarm("no unit fits" + (f" of {device.name} at its share" if len(design.parts) > 1 else ""))
        if count > fits:
            raise NoFarm(f"only {fits:g} of {count:g} units of {device.name} fit")
    for device, count in zip(design.parts, counts, strict=True):
        limits.UNITS.check(count, f"{site.name} with {device.name}", "Tile the area, or cap the capacity.")
    return [int(count) for count in counts]


def _wanted(site: Site, design: Design, layout: Layout, room: list[float]) -> list[float]:
    """The stated units, or those of the stated capacity, or else the most that fit."""
    devices = design.parts
    shares = [device.settings.share or 1.0 for device in devices]
    stated_mw = design.settings.capacity_mw or (site.capacity_mw if layout.method == "count" else math.nan)
    if all(device.settings.units for device in devices):
        return [float(device.settings.units or 0) for device in devices]
    if not math.isnan(stated_mw):
        return [math.ceil(stated_mw * s * 1000 / d.rated_kw - 1e-9) for d, s in zip(devices, shares, strict=True)]
    if len(devices) == 1:
        return [min(room[0], most_units(site, devices[0]))]
    if layout.method == "count":
        raise SettingError("layout.units", f"cannot size {design.name} by shares. Set capacity_mw.")
    if min(room) == 0:
        return room
    # Parts of one kind compete for the area, while different kinds stand among each other.
    crowding = dict.fromkeys((device.kind for device in devices), 0.0)
    for device, share, fits in zip(devices, shares, room, strict=True):
        crowding[device.kind] += share / (fits * device.rated_kw)
    total_kw = np.fmin(1 / np.fmax(max(crowding.values()), 1e-300), site.capacity_mw * 1000)
    return [np.floor(total_kw * s / d.rated_kw + 1e-9) for d, s in zip(devices, shares, strict=True)]
