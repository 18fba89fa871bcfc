"""A time axis, in any unit, zone and calendar of the CF conventions."""

import re

import cftime
import numpy as np
import polars as pl
import xarray as xr

from screening.common import Array
from screening.errors import InputError
from screening.readers.tables.cells import times
from screening.readers.tables.zones import Zone, as_utc, study_zone

SINCE = re.compile(r"(?i) (since|(after|from|ref)(?= +\d+-\d)) +")
# After the time of day, the zone may lack its sign, its minutes or its colon: -6, 5:30, 0530.
ZONED = re.compile(r"(?P<start>.*[ T]\d\d?:\d\d?(:[\d.]+)?)( +\+?|\+| *(?P<west>-))(?P<h>\d\d??)(:?(?P<m>\d\d))?")
WITH_LEAP_SECONDS = ("utc", "tai")  # under a minute from the standard calendar
JULIAN_DAY_OF_1970 = 2_440_588
HALF_SECOND = np.timedelta64(500, "ms")


def decoded_time(variable: xr.Variable, zone: str | None, origin: object) -> Array:
    """In UTC and the standard calendar, to the nearest second."""
    units = SINCE.sub(" since ", str(variable.attrs.get("units", "")).strip())
    own = Zone("UTC", None, 0) if re.search(r"(?i)\d ?(z|utc|[-+]\d\d?:\d\d)$", units) else None
    ahead_s = 0
    if match := ZONED.fullmatch(units):  # the decoders pass over some forms of a zone, and misread others
        units, own = match["start"], Zone("UTC", None, 0)
        ahead_s = (int(match["h"]) * 3600 + int(match["m"] or 0) * 60) * (-1 if match["west"] else 1)
    values = _dates(variable, units)
    if values.dtype.kind != "M":
        raise InputError(f'{origin}: its time axis is not dates. It needs units such as "hours since 2020-01-01".')
    utc = as_utc((values + HALF_SECOND).astype("datetime64[s]") - ahead_s, own, study_zone(zone, origin), origin)
    if np.isnat(utc).any():
        raise InputError(f"{origin} has times that are blank, or that the clock of its time zone skips.")
    return utc


def _dates(variable: xr.Variable, units: str) -> Array:
    """The values stay as they are if they are no dates."""
    plain = variable.to_base_variable().copy(deep=False)
    plain.attrs = variable.attrs | {"units": units}
    if str(plain.attrs.get("calendar")).lower() in WITH_LEAP_SECONDS:
        plain.attrs["calendar"] = "standard"
    try:
        values = xr.coders.CFDatetimeCoder().decode(plain).values
        if isinstance(values.flat[0], cftime.datetime):
            return np.array([_standard_date(date) for date in values])
        is_compact = values.dtype.kind == "i" and ((values > 19e6) & (values < 21e6)).all()  # as 20210131
        if values.dtype.kind in "SUO" or is_compact:
            values, offsets = times(pl.Series(values.astype(str)), None)
            return np.asarray(values if offsets is None else values - offsets)
    except (ValueError, OverflowError):
        return np.asarray(variable.values)
    return np.asarray(values)


def _standard_date(date: cftime.datetime) -> np.datetime64:
    """A model's year of 360 or 366 days is stretched over the real one."""
    of_the_day = date.hour * 3600 + date.minute * 60 + date.second
    if date.calendar == "julian":  # `change_calendar` takes a millisecond
        return np.datetime64((date.toordinal() - JULIAN_DAY_OF_1970) * 86400 + of_the_day, "s")
    if date.calendar not in ("360_day", "all_leap"):
        return np.datetime64(date.isoformat(), "s")
    start, end = (np.datetime64(f"{year:04}", "s") for year in (date.year, date.year + 1))
    seconds = (date.dayofyr - 1) * 86400 + of_the_day
    return start + (end - start) * (seconds / 86400 / (360 if date.calendar == "360_day" else 366))
