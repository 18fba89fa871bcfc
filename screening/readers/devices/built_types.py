"""The types of the atlas's turbines, as devices."""

from pathlib import Path
from typing import Any

import numpy as np

from screening import atlas
from screening.common import Array
from screening.errors import InputError, SettingError, nearest, suggest
from screening.notes import GENERIC_CURVES
from screening.readers.atlas import turbines
from screening.readers.atlas.turbines import TurbineType
from screening.readers.devices.translation import Translation, turbine_values
from screening.study.settings.devices import DeviceEntry

RESIZING = (0.6, 1.5)  # of the rating and the rotor; beyond that it is another machine, or a slip of the unit


def could_be_type(name: str, catalogue: list[str]) -> bool:
    """Every type has a figure in its name, and none resembles the catalogue's. So a misspelling needs no atlas."""
    return any(map(str.isdigit, name)) and nearest(name, catalogue) is None


def from_atlas(entry: DeviceEntry, data_dir: Path, address: str) -> Translation:
    """The type that an entry names, with curves for the entry's own rating and rotor."""
    layer, name = atlas.locate(turbines.LAYER, data_dir), str(entry.device)
    try:
        types = turbines.read_types(layer)
    except InputError as error:
        raise SettingError(
            address, f'is "{name}", which is not in the catalogue, and the atlas fails: {error}'
        ) from None
    if (found := types.get(turbines.spelling(name))) is None:
        hint = suggest(name, [each.name for each in types.values()])
        raise SettingError(address, f'is "{name}", neither in the catalogue nor a type of the atlas. {hint}')
    if entry.curve is not None:
        return Translation(layer, _described(found) | {"source": turbines.credit()}, files=[layer])
    rating, rotor = (_ratio(entry, found, key, address) for key in ("rated_kw", "rotor_diameter_m"))
    curves = resized(found, rating, rotor)
    values = _described(found) | turbine_values(found.rotor_diameter_m, found.hub_height_m, *curves, found.rated_kw)
    return Translation(layer, values, files=[layer], notes=[GENERIC_CURVES(found.name)], checked_curve=curves)


def described_types() -> list[dict[str, Any]]:
    return [_described(found) for found in turbines.read_types(atlas.locate(turbines.LAYER)).values()]


def _described(found: TurbineType) -> dict[str, Any]:
    """As the keys of a device file, without the curve."""
    own = {key: getattr(found, key) for key in ("name", "rated_kw", "rotor_diameter_m", "hub_height_m")}
    return own | {"kind": "wind", "source": f"Generic curves by {turbines.credit()}"}


def _ratio(entry: DeviceEntry, found: TurbineType, key: str, address: str) -> float:
    nominal: float = getattr(found, key)
    own: float = getattr(entry, key) or nominal
    low, high = (nominal * bound for bound in RESIZING)
    if not low <= own <= high:
        problem = f"is {own:g}, but the curves of {found.name} can be adapted only from {low:g} to {high:g}."
        raise SettingError(f"{address}.{key}", f"{problem} Check the unit, or name another type.")
    return own / nominal


def resized(found: TurbineType, rating: float, rotor: float) -> tuple[Array, Array, Array]:
    """Speeds, power and thrust at `rating` times the rated power, with `rotor` times the diameter.

    P'(v) = rating P(v / s) and Ct'(v) = Ct(v / s), where s = (rating / rotor^2)^(1/3) moves the rated speed.
    The rotor so keeps its efficiency: a larger generator gains nothing in light wind. Cut-in and cut-out stay.
    """
    moved = found.speed_ms * (rating / rotor**2) ** (1 / 3)
    cut_in, cut_out = found.speed_ms[0], found.speed_ms[-1]
    speed = np.concatenate([[cut_in], moved[(moved > cut_in + 0.01) & (moved < cut_out - 0.01)], [cut_out]])
    power = np.interp(speed, moved, found.power_kw)
    if moved[0] > cut_in:  # below its first point, the curve goes on with the cube of the speed
        slope = (found.power_kw[1] - found.power_kw[0]) / (moved[1] ** 3 - moved[0] ** 3)
        power[0] = max(found.power_kw[0] - slope * (moved[0] ** 3 - cut_in**3), 0)
    return speed, rating * power, np.interp(speed, moved, found.ct)
