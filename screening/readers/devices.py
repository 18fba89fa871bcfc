"""Reads and checks the entries of `devices`."""

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from screening import shipped
from screening.common import STANDARD_AIR_DENSITY, Array
from screening.errors import InputError, SettingError, listing, suggest
from screening.readers import quantities, turbines
from screening.readers.files import matches
from screening.readers.sheets import Sheet, read_sheets
from screening.readers.tables import as_matrix, as_table
from screening.study.devices import Design, Device
from screening.study.document import Document, read_yaml
from screening.study.farm import CurveFile, DeviceEntry, DeviceSettings
from screening.study.file import StudyFile
from screening.study.model import Study
from screening.study.paths import is_device_file
from screening.study.validation import validate

OVER_RATING = 1.05
BETZ = 16 / 27
NEEDED = {
    "wind": ("rated_kw", "rotor_diameter_m", "hub_height_m", "curve"),
    "wave": ("rated_kw", "matrix"),
    "tidal": ("rated_kw", "curve"),
}


def read_designs(study: Study) -> list[Design]:
    designs = []
    for i, entry in enumerate(study.devices):
        listed = [(f"devices.{i}.mix.{j}", part) for j, part in enumerate(entry.mix or [])] or [(f"devices.{i}", entry)]
        parts = [read_device(part, study.data_dir, address) for address, part in listed]
        _refuse_twins([part.name for part in parts], f"devices.{i}.mix")
        designs.append(Design(entry.name or parts[0].name, parts, entry))
    _refuse_twins([design.name for design in designs], "devices")
    return designs


def existing_device(study: Study) -> Device:
    assert study.neighbours and study.neighbours.existing
    device = read_device(study.neighbours.existing.device, study.data_dir, "neighbours.existing.device")
    if device.kind != "wind":
        raise SettingError("neighbours.existing.device", "must be a wind turbine.")
    return device


def _refuse_twins(names: list[str], address: str) -> None:
    if twins := {name for name in names if names.count(name) > 1}:
        raise SettingError(address, f"names {listing(twins)} twice. Give each entry a `name` of its own.")


@lru_cache(maxsize=256)
def _device_file(path: Path, _modified: int) -> tuple[dict[str, Any], Document]:
    if path.suffix.lower() == ".wtg":
        return turbines.read_wtg(path), Document(None, {"": str(path)}, [path])
    document = read_yaml(path)
    if not isinstance(document.values, dict):
        raise InputError(f"{path} is not a device file: it needs keys such as kind, rated_kw and curve.")
    values = {"name": path.stem} | turbines.translated(path, document.values)
    with StudyFile({}, document.lines).locating():
        validate(DeviceSettings, values, path.parent)
    return values, document


def read_device(entry: DeviceEntry, data_dir: Path, address: str) -> Device:
    own = entry.model_dump(exclude_unset=True, warnings=False)
    values, files, folder = own, [], data_dir
    if entry.device is not None:
        catalogue = shipped.named(shipped.DEVICES)
        if is_device_file(entry.device):
            path = matches(data_dir / entry.device.replace("\\", "/"))[0]
        elif (path := catalogue.get(entry.device.lower(), Path())) == Path():
            hint = suggest(entry.device, catalogue)
            raise SettingError(
                address, f'is "{entry.device}", neither in the catalogue nor a .yaml or .wtg file. {hint}'
            )
        inherited, document = _device_file(path, path.stat().st_mtime_ns)
        if {"spacing_m", "spacing_d"} & set(own):
            inherited = inherited | {"spacing_m": None, "spacing_d": None}
        values, files = inherited | own, list(document.files)
        folder = data_dir if {"curve", "matrix"} & set(own) else path.parent
    settings = validate(DeviceEntry, values, folder)
    origin = f"{files[0]}" if files else address
    for key in ("name", "kind", *NEEDED.get(settings.kind or "", ())):
        if getattr(settings, key) is None:
            raise SettingError(address, f"lacks {key}{f', and so does {origin}' if files else ''}. Add it.")
    name, kind, rated_kw = settings.name, settings.kind, settings.rated_kw
    assert name is not None and kind and rated_kw
    table = settings.matrix if settings.kind == "wave" else settings.curve
    sheets, options = _sheets(table, folder, origin, kind)
    if settings.kind == "wave":
        axes, power, period = _matrix(sheets[0], options, settings.period)
        settings, ct = settings.model_copy(update={"period": period}), None
    else:
        speed, power, ct = _curve(sheets, options)
        axes = (speed,)
    device = Device(name, kind, rated_kw, settings, power, axes, ct, files + options.file)
    _check(device, sheets[0].origin)
    return device


def _sheets(table: Any, folder: Path, origin: str, kind: str) -> tuple[list[Sheet], CurveFile]:
    """A curve or matrix as sheets, whether it is a file, rows, records or columns."""
    if isinstance(table, str) or (isinstance(table, dict) and "file" in table):
        options = validate(CurveFile, table, folder)
        return read_sheets(matches(options.file[0])[0], options), options
    options = CurveFile.model_construct(file=[])
    if isinstance(table, dict):
        if not all(isinstance(column, list) for column in table.values()) or len(set(map(len, table.values()))) != 1:
            sizes = listing(f"{key} has {np.size(column)}" for key, column in table.items())
            raise InputError(f"{origin}: the lists of the curve differ in length: {sizes}.")
        rows = [list(table), *map(list, zip(*table.values(), strict=True))]
    elif table and all(isinstance(row, dict) for row in table):
        return [Sheet.of_records(f"{origin}, curve", table)], options
    elif table and all(isinstance(row, list) for row in table):
        headed = kind == "wave" or isinstance(table[0][0], str)
        rows = table if headed else [["speed_ms", "power_kw", "ct"][: len(table[0])], *table]
    else:
        raise InputError(f"{origin}: the curve or matrix must be a file, a list of rows, or columns by name.")
    return [Sheet.of(f"{origin}, curve", rows)], options


def _curve(sheets: list[Sheet], options: CurveFile) -> tuple[Array, Array, Array | None]:
    if options.row is not None:  # one turbine per row, one speed per column
        header, *rows = sheets[0].rows
        row = next((row for row in rows if row[0] == options.row), None)
        if row is None:
            hint = suggest(options.row, [row[0] for row in rows])
            raise InputError(f'{sheets[0].origin} has no row "{options.row}". {hint}')
        pairs = [[speed, power] for speed, power in zip(header[1:], row[1:], strict=False) if power]
        sheets = [Sheet.of(sheets[0].origin, [["speed", "power"], *pairs])]
    table = as_table(sheets, options, "curve")
    found = {
        meaning.quantity: table.quantity(h, meaning, True)
        for h, meaning in table.meanings("curve").items()
        if table.frame[h].max()
    }
    if not {"speed", "power"} <= set(found):
        raise InputError(
            f"{table.origin} needs columns of speed and power, such as wind_speed_ms and power_kw. "
            f"It has {listing(table.frame.columns)}."
        )
    steps = np.diff(found["speed"])
    if (steps == 0).any() and (steps >= 0).all():  # a step, such as the cut-out, written as two rows
        rising = np.append(np.diff(found["power"]) > 0, False)
        found["speed"] = found["speed"] - 1e-6 * (np.append(steps == 0, False) & rising)
        found["speed"] = found["speed"] + 1e-6 * np.append(False, np.diff(found["speed"]) == 0)
    order = np.argsort(found["speed"])
    if len(order) < 2 or (np.diff(found["speed"][order]) == 0).any():
        raise InputError(f"{table.origin} needs at least two speeds, and each speed once.")
    return found["speed"][order], found["power"][order], found["ct"][order] if "ct" in found else None


def _matrix(sheet: Sheet, options: CurveFile, period: str | None) -> tuple[tuple[Array, ...], Array, str]:
    if (matrix := as_matrix(sheet, options)) is None or min(matrix.values.shape) < 2:
        raise InputError(f"{sheet.origin} is not a matrix with periods in its first row and Hs in its first column.")
    if not (period or matrix.period):
        raise InputError(f"{sheet.origin} does not say which period it uses. Set the device's `period`: te, tp or tz.")
    if period and matrix.period and period != matrix.period:
        raise InputError(f"{sheet.origin} is headed {matrix.period}, but the device's `period` is {period}.")
    factor = quantities.unit_factor("power", None, options.unit, sheet.origin)
    return (matrix.hs_m, matrix.period_s), matrix.values * factor, str(period or matrix.period)


def _check(device: Device, origin: str) -> None:
    peak, rated = device.power_kw.max(), device.rated_kw
    if not (0.05 if device.kind == "wave" else 0.5) * rated <= peak <= OVER_RATING * rated:
        slip = "in W" if peak > 100 * rated else "in MW" if peak < rated / 100 else None
        raise InputError(
            f"{origin}: the power curve peaks at {peak:,.6g} kW, but {device.name} is rated {rated:,.6g} kW. "
            + (f"Is the power {slip}? Its unit must be kW, or be named in the header." if slip else "")
            + ("" if slip else "Correct one of them; a curve may pass its rating by 5 % at most.")
        )
    if device.power_kw.min() < -0.02 * rated:
        raise InputError(f"{origin}: the power curve falls to {device.power_kw.min():g} kW. Correct it.")
    if device.kind != "wind":
        return
    if device.hub_height_m <= device.diameter_m / 2:
        raise InputError(f"{origin}: at a hub height of {device.hub_height_m:g} m, the rotor would reach the sea.")
    running = device.power_kw > 0.05 * rated
    wind_kw = STANDARD_AIR_DENSITY * np.pi * device.diameter_m**2 / 8 * device.speed_ms[running] ** 3 / 1000
    best = (device.power_kw[running] / np.maximum(wind_kw, 1e-9)).max()
    if best > BETZ * 1.02 or (best < 0.12 and len(device.speed_ms) > 8):
        cause = "more than the Betz limit of 59 % allows" if best > BETZ else "far less than any turbine"
        raise InputError(
            f"{origin}: the power curve takes at best {best:.0%} of the wind's power, {cause}. "
            "Check rotor_diameter_m, and that the unit of speed is m/s and of power kW."
        )
