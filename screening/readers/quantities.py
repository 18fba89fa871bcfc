"""The glossary: what columns and variables are called, their units, and the values that they can take."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from screening.common import Array
from screening.errors import InputError, listing, suggest

SPEED = {"m/s": 1.0, "cm/s": 0.01, "mm/s": 0.001, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704}
LENGTH = {"m": 1.0, "cm": 0.01, "ft": 0.3048, "km": 1000.0, "nmi": 1852.0, "fathoms": 1.8288}
POWER = {"kw": 1.0, "w": 0.001, "mw": 1000.0}
AREA = {"km2": 1.0, "ha": 0.01, "m2": 1e-6, "acres": 0.0040468564}
ANGLE = {"deg": 1.0, "rad": 180 / np.pi}
SPELLINGS = {
    "m/s": "ms m_s mps ms-1 ms**-1 ms^-1 m.s-1 m/sec metres/second meters/second meterssecond-1 metersecond-1",
    "cm/s": "cms cm_s cms-1 cms**-1 cm/sec",
    "km/h": "kmh km_h kph kmph",
    "knots": "kn kt kts knot",
    "m": "meter meters metre metres",
    "ft": "feet foot",
    "nmi": "nm",
    "km2": "km² km^2 sqkm sq.km",
    "m2": "m² m^2 sqm",
    "deg": "° degt degree degrees degreetrue degrees_true degree_true degn °n",
    "rad": "radians radian",
    "s": "sec second seconds",
    "hpa": "mbar mb millibar",
    "degc": "°c c celsius degrees_c",
    "kg/m3": "kgm-3 kgm**-3 kg/m³ kg/m^3",
}
UNITS = {spelling: unit for unit, spellings in SPELLINGS.items() for spelling in spellings.split()}
UNITS |= {unit: unit for unit in (*SPEED, *LENGTH, *POWER, *AREA, *SPELLINGS, "pa", "atm", "k", "%", "-", "h")}
DATUM = re.compile(r" (lat|msl|nap|cd|asl|above .*|below .*)$")
MISSING_CODE = re.compile(r"-?9{2,}(\.9*|\.0*)?|-32767\.0|-32768\.0")


@dataclass(frozen=True)
class Quantity:
    aliases: str
    units: Mapping[str, float] | None = None  # factors to the unit used inside; None takes any
    low: float = -np.inf
    high: float = np.inf


QUANTITIES = {
    "plot": Quantity("plot plot_id plot_name"),
    "lon": Quantity("lon long longitude lng lonc", None, -360, 360),
    "lat": Quantity("lat lati latitude latc", None, -90, 90),
    "x": Quantity("x easting east", LENGTH),
    "y": Quantity("y northing north", LENGTH),
    "area": Quantity("area", AREA, 1e-12, 1e8),
    "distance": Quantity("distance distance_to_shore", {unit: m / 1000 for unit, m in LENGTH.items()}, 0, 5000),
    "depth": Quantity("depth deptho water_depth sea_floor_depth bathymetry bathy", LENGTH, -11000, 11000),
    "elevation": Quantity("elevation z topo topography altitude bed_level", LENGTH, -11000, 11000),
    "u": Quantity("u uo uwnd ugrd u_wind eastward_wind utotal water_u u_component_of_wind", SPEED, -120, 120),
    "v": Quantity("v vo vwnd vgrd v_wind northward_wind vtotal water_v v_component_of_wind", SPEED, -120, 120),
    "speed": Quantity(
        "speed wind_speed windspeed wind ws wspd spd si sfcwind velocity wind_velocity current current_speed "
        "mean_speed mean_wind mean_wind_speed average_windspeed hcsp",
        SPEED,
        0,
        98,
    ),
    "direction": Quantity("direction wind_direction winddirection wind_from_direction wd wdir dir", ANGLE, -180, 360),
    "frequency": Quantity("frequency freq f probability hours percent occurrence count share", None, 0),
    "weibull_a": Quantity("weibull_a a scale weibull_scale lam", SPEED, 0, 40),
    "weibull_k": Quantity("weibull_k k shape weibull_shape", None, 0, 12),
    "height": Quantity("height ref reference_height", LENGTH, 1, 1000),
    "air_density": Quantity("air_density rho density", {"kg/m3": 1.0}, 0.7, 1.7),
    "pressure": Quantity("sp ps surface_pressure", {"pa": 1.0, "hpa": 100.0}, 4e4, 1.2e5),
    "temperature": Quantity("t", {"k": 1.0}, 170, 345),
    "hs": Quantity("hs swh vhm0 hm0 wvht hsavg hsig waveheight wave_height significant_wave_height", LENGTH, 0, 30),
    "te": Quantity("te mwp vtm10 tm10 energy_period wave_energy_period", {"s": 1.0}, 0, 40),
    "tp": Quantity("tp pp1d vtpk dpd tpavg peak_period peak_wave_period", {"s": 1.0}, 0, 40),
    "tz": Quantity("tz mp2 vtm02 tm02 tm2 t02 apd zero_crossing_period", {"s": 1.0}, 0, 40),
    "period": Quantity("period wave_period", {"s": 1.0}, 0, 40),
    "price": Quantity("price spot_price power_price day_ahead_price"),
    "power": Quantity("power p power_output electrical_power", POWER),
    "ct": Quantity("ct c_t thrust_coefficient", None, 0, 3),
}
PLACE = ("plot", "lon", "lat", "x", "y")
ROSE = ("direction", "frequency")
DOMAINS = {
    "wind": (
        *PLACE,
        *ROSE,
        "u",
        "v",
        "speed",
        "weibull_a",
        "weibull_k",
        "height",
        "air_density",
        "pressure",
        "temperature",
    ),
    "rose": (*PLACE, *ROSE),
    "wave": (*PLACE, "hs", "te", "tp", "tz", "period", "frequency"),
    "tidal": (*PLACE, "u", "v", "speed", "frequency"),
    "bathymetry": (*PLACE, "depth", "elevation"),
    "prices": ("plot", "price"),
    "plots": ("plot", "lon", "lat", "area", "depth", "distance"),
    "points": PLACE,
    "curve": ("speed", "power", "ct"),
}
BY_HEIGHT = {"u", "v", "speed", "direction", "frequency", "weibull_a", "weibull_k", "temperature"}
ALIASES = {alias: name for name, quantity in QUANTITIES.items() for alias in quantity.aliases.split()}
BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
HEIGHT = re.compile(r"_?(?:at_)?(\d+(?:\.\d+)?)(?:_?m(?![a-z]))?_?")


class Meaning(NamedTuple):
    """What a header says: `Wind speed at 100 m (knots)` is ("speed", 100, "knots")."""

    quantity: str
    height_m: float | None = None
    unit: str | None = None

    @property
    def variable(self) -> str:
        return self.quantity if self.height_m is None else f"{self.quantity}@{self.height_m:g}"


def unit_named(text: str) -> str | None:
    return UNITS.get(DATUM.sub("", text.lower()).replace(" ", "").strip("#[]()"))


def plain(header: str) -> str:
    """A header without case, spacing or what stands in brackets."""
    return re.sub(r"[\s\-]+", "_", BRACKETS.sub("", header).strip(" #\xa0").lower())


def recognise(header: str, domain: str) -> Meaning | None:
    unit, height, name = None, None, plain(header)
    for aside in BRACKETS.findall(header):
        if match := re.fullmatch(r"(\d+) ?m", aside.strip()):
            height = float(match[1])
        else:
            unit = aside.strip()
    stems = [(name, unit)] + [
        (name[: gap.start()], name[gap.end() :]) for gap in re.finditer(",?_", name) if unit_named(name[gap.end() :])
    ]
    for stem, stem_unit in stems:
        if ALIASES.get(stem) in DOMAINS[domain]:
            return Meaning(ALIASES[stem], height, stem_unit)
        if match := HEIGHT.search(stem):
            quantity = ALIASES.get(f"{stem[: match.start()]}_{stem[match.end() :]}".strip("_"))
            if quantity in BY_HEIGHT and quantity in DOMAINS[domain]:
                return Meaning(quantity, float(match[1]), stem_unit)
    return None


def meanings(headers: Iterable[str], domain: str, columns: Mapping[str, str], origin: object) -> dict[str, Meaning]:
    """The headers that mean something in a domain. `columns` is the study's own mapping, and comes first."""
    headers = list(headers)
    found: dict[str, Meaning] = {}
    for key, wanted in columns.items():
        if key == "time":
            continue
        if (meaning := recognise(key, domain)) is None:
            raise InputError(f'{origin}: "{key}" in columns is not a quantity. {suggest(key, DOMAINS[domain])}')
        header = header_called(wanted, headers, origin)
        own = recognise(header, domain) or Meaning("", None, next(iter(BRACKETS.findall(header)), None))
        found[header] = Meaning(meaning.quantity, meaning.height_m or own.height_m, own.unit or meaning.unit)
    mapped = {meaning.quantity for meaning in found.values()}
    for header in headers:
        if header not in found and (meaning := recognise(header, domain)) and meaning.quantity not in mapped:
            if twins := [other for other in found if found[other].variable == meaning.variable]:
                raise InputError(
                    f'{origin}: both "{twins[0]}" and "{header}" could be the {meaning.quantity}. '
                    f"Choose one with `columns: {{{meaning.quantity}: ...}}`."
                )
            found[header] = meaning
    return found


def header_called(wanted: str, headers: list[str], origin: object) -> str:
    for same in (str, str.lower, plain):
        for header in headers:
            if same(header) == same(wanted):
                return header
    raise InputError(f'{origin} has no column or variable "{wanted}". {suggest(wanted, headers)}')


def unit_factor(quantity: str, stated: str | None, setting: str | None, origin: object) -> float:
    """The factor to the unit used inside, from the file's own unit or else the study's `unit`."""
    units = QUANTITIES[quantity].units
    if setting is not None and unit_named(setting) is None:
        raise InputError(f'{origin}: the unit "{setting}" is not known. {suggest(setting, [*SPEED, *LENGTH, *POWER])}')
    if units is None:
        return 1.0
    fallback = unit_named(setting or "") if quantity not in ("x", "y", "height") else None
    if not stated or stated.strip() in ("-", "1"):
        return units.get(fallback or "", 1.0)
    if (unit := unit_named(stated)) not in units:
        raise InputError(f'{origin} is in "{stated}", which is not a unit of {quantity}. Use {listing(units)}.')
    if fallback in units and fallback != unit:
        raise InputError(f'{origin} is in "{stated}", but the study says "{setting}". Remove `unit`.')
    return units[unit or ""]


def checked(values: Array, quantity: str, factor: float, missing: Iterable[float]) -> tuple[Array, int | None]:
    """Values in the unit used inside, with missing-value codes as NaN; and where the first impossible one is."""
    limit = QUANTITIES[quantity]
    for code in missing:
        values = np.where(values == code, np.nan, values)
    scaled = values if factor == 1 else values * factor
    flat = scaled.ravel("K")
    if not flat.size or not (np.fmin.reduce(flat) < limit.low or np.fmax.reduce(flat) > limit.high):
        return scaled, None
    outside = (scaled < limit.low) | (scaled > limit.high)
    codes = [
        v for v in np.unique(values[outside])[:100] if abs(v) > 1e19 or MISSING_CODE.fullmatch(str(round(float(v), 3)))
    ]
    coded = np.isin(values, codes)
    wrong = np.flatnonzero(outside & ~coded)
    return np.where(coded, np.nan, scaled), int(wrong[0]) if wrong.size else None


def impossible(quantity: str, value: float) -> str:
    limit = QUANTITIES[quantity]
    return (
        f"holds {value:g}, but {quantity} must lie between {limit.low:g} and {limit.high:g}. "
        "Set `unit` if it is in another unit, or `missing` if this stands for no data."
    )
