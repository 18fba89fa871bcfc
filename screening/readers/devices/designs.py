"""Reads and checks the entries of `devices`."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from screening import atlas, shipped
from screening.common import STANDARD_AIR_DENSITY
from screening.errors import InputError, SettingError, listing, suggest
from screening.notes import NAMEPLATE_ONLY
from screening.readers.devices.built_types import could_be_type, from_atlas
from screening.readers.devices.curves import curve_sheets, read_curve, read_matrix
from screening.readers.devices.formats import translated
from screening.readers.devices.translation import OVER_RATING, Translation, amended, with_thrust
from screening.readers.files import first_match, matches
from screening.study.designs import Design, Device
from screening.study.loading.paths import is_device_file, is_yaml
from screening.study.settings.devices import DeviceEntry
from screening.study.settings.study import Study
from screening.study.settings.validation import validate

BETZ = 16 / 27
NEEDED = {
    "wind": ("rated_kw", "rotor_diameter_m", "hub_height_m", "curve"),
    "wave": ("rated_kw", "matrix"),
    "tidal": ("rated_kw", "curve"),
}
REMEMBERED = 512
_read: dict[tuple[str, Path, Path, str], tuple[Device, list[tuple[Path, int]]]] = {}


def read_designs(study: Study) -> list[Design]:
    designs = []
    for i, entry in enumerate(study.devices):
        listed = [(f"devices.{i}.mix.{j}", part) for j, part in enumerate(entry.mix or [])] or [(f"devices.{i}", entry)]
        parts = [read_device(part, study.data_dir, address) for address, part in listed]
        name = entry.name or parts[0].name
        if _is_mixed_by_layout(study, entry, parts[0]):
            parts = [
                read_device(entry.model_copy(update=part), study.data_dir, f"devices.{i}")
                for part in ({"name": f"{name} {label}", "turbine_type": label} for label in parts[0].placed_types)
            ]
        _refuse_twins([part.name for part in parts], f"devices.{i}.mix")
        designs.append(Design(name, parts, entry))
    _refuse_twins([design.name for design in designs], "devices")
    return designs


def _is_mixed_by_layout(study: Study, entry: DeviceEntry, device: Device) -> bool:
    """A windIO farm of several turbine types has a part for each, where a windIO layout says which stands where."""
    if entry.mix or entry.turbine_type is not None or len(device.placed_types) < 2:
        return False
    layer = study.layout.file if study.layout.method == "given" else None
    return layer is not None and all(map(is_yaml, layer.file))


def _refuse_twins(names: list[str], address: str) -> None:
    if twins := {name for name in names if names.count(name) > 1}:
        raise SettingError(address, f"names {listing(twins)} twice. Give each entry a `name` of its own.")


def read_device(entry: DeviceEntry, data_dir: Path, address: str) -> Device:
    """Every variant of a study asks for its devices, so one is read again only when its files have changed."""
    key = (repr(entry.model_dump(exclude_unset=True, warnings=False)), data_dir, atlas.folder(), address)
    if key not in _read or _read[key][1] != _stamps(_read[key][0]):
        if len(_read) > REMEMBERED:
            _read.clear()
        device = _read_device(entry, data_dir, address)
        _read[key] = device, _stamps(device)
    return _read[key][0]


def _stamps(device: Device) -> list[tuple[Path, int]]:
    named = [path for pattern in device.files for path in matches(pattern)]
    files = [file for path in named for file in (atlas.layer_paths(path) if atlas.is_layer(path) else [path])]
    return [(file, file.stat().st_ctime_ns) for file in files]


def _named(entry: DeviceEntry, data_dir: Path, address: str) -> Translation:
    """What `device` names: a file, one of the catalogue, or a type of the atlas."""
    name, catalogue = str(entry.device), shipped.named(shipped.DEVICES)
    if is_device_file(name):
        return translated(first_match(data_dir / name.replace("\\", "/")), entry)
    if name.lower() in catalogue:
        return translated(catalogue[name.lower()], entry)
    if could_be_type(name, list(catalogue)):
        return from_atlas(entry, data_dir, address)
    hint = suggest(name, catalogue)
    raise SettingError(address, f'is "{name}", neither in the catalogue nor a .yaml or .wtg file. {hint}')


def _read_device(entry: DeviceEntry, data_dir: Path, address: str) -> Device:
    own = entry.model_dump(exclude_unset=True, warnings=False)
    file = Translation(Path(address), {})
    if entry.device is not None:
        file = _named(entry, data_dir, address)
    if entry.mode is not None and not file.has_modes:
        raise SettingError(f"{address}.mode", f'is "{entry.mode}", but this device has no modes. Remove it.')
    values = file.values | own
    if {"spacing_m", "spacing_d"} & set(own):
        values = file.values | {"spacing_m": None, "spacing_d": None} | own
    if "turbine_type" in file.values:  # as the file calls it, where the study gave the turbine's name
        values["turbine_type"] = file.values["turbine_type"]
    has_own_curve = entry.device is None or bool({"curve", "matrix"} & set(own))
    folder = data_dir if has_own_curve else file.path.parent
    settings = validate(DeviceEntry, values, folder)
    for key in ("name", "kind", *NEEDED.get(settings.kind or "", ())):
        if getattr(settings, key) is None:
            raise SettingError(address, f"lacks {key}{f', and so does {file.path}' if file.files else ''}. Add it.")
    device, origin = _with_curve(settings, folder, file)
    if not has_own_curve and device.kind == "wind":
        device = _with_rating_noted(amended(device, file), file)
    _check(device, origin)
    return device if has_own_curve else with_thrust(device, file)


def _with_rating_noted(device: Device, file: Translation) -> Device:
    """A rating that the study raises over a curve of fixed power adds capacity and no energy."""
    peak = device.power_kw.max()
    if device.rated_kw <= (file.values.get("rated_kw") or np.inf) or peak >= 0.99 * device.rated_kw:
        return device
    return replace(device, notes=[*device.notes, NAMEPLATE_ONLY(device.name, peak)])


def _with_curve(settings: DeviceEntry, folder: Path, file: Translation) -> tuple[Device, str]:
    """The device with its curve or matrix as it is written, and where that is from."""
    name, kind, rated_kw = settings.name, settings.kind, settings.rated_kw
    assert name is not None and kind and rated_kw
    if file.checked_curve and kind == "wind":
        speed, power, ct = file.checked_curve
        device = Device(name, kind, rated_kw, settings, power, (speed,), ct, file.files, file.notes)
        return device, str(file.path)
    sheets, options = curve_sheets(settings.matrix if kind == "wave" else settings.curve, folder, str(file.path), kind)
    if kind == "wave":
        axes, power, period = read_matrix(sheets[0], options, settings.period)
        settings = settings.model_copy(update={"period": period})
        ct, notes, unused = None, sheets[0].notes, list[str]()
    else:
        speed, power, ct, notes, unused = read_curve(sheets, options)
        axes = (speed,)
    device = Device(
        name,
        kind,
        rated_kw,
        settings,
        power,
        axes,
        ct,
        files=file.files + options.file,
        notes=file.notes + notes,
        unused=file.unused + unused,
        placed_types=file.placed_types,
    )
    return device, sheets[0].origin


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
