"""The turbines of NREL's turbine-models: a YAML file under specs/, and its curve under data/."""

from pathlib import Path

from screening import limits
from screening.readers.devices.translation import Translation, first_height
from screening.readers.files import first_file
from screening.readers.nodes import Node
from screening.study.loading.encodings import read_text
from screening.study.settings.devices import DeviceEntry


def from_turbine_models(root: Node, entry: DeviceEntry) -> Translation:
    hub, notes = first_height(root.path, _numbers(root, "hub_height"), entry.hub_height_m)
    sizes = {"rated_kw": _one(root, "rated_power"), "rotor_diameter_m": _one(root, "rotor_diameter")}
    file = Translation(
        root.path,
        {"kind": "wind", "hub_height_m": hub, **sizes},
        notes=notes,
        cut_in_ms=_one(root, "cut_in_wind_speed"),
        cut_out_ms=_one(root, "cut_out_wind_speed"),
        clipped=True,
    )
    if entry.curve is None:
        curve = _curve_path(root["power_curve_file"])
        file.values["curve"] = str(curve.absolute())
        file.per_unit = "Power [-]" in read_text(curve, limits.TABLE_BYTES)[0]
    return file


def _numbers(root: Node, key: str) -> list[float]:
    """A field is a number, a list of the options, or a word such as "Varies"."""
    if key not in root or isinstance(root[key].value, str):
        return []
    return list(root[key].numbers().ravel().tolist())


def _one(root: Node, key: str) -> float | None:
    numbers = _numbers(root, key)
    return numbers[0] if len(numbers) == 1 else None


def _curve_path(node: Node) -> Path:
    name, folder = Path(str(node.take()).replace("\\", "/")), node.path.parent
    places = [folder / name.name, folder / name]
    places += [above / "data" / name for above in folder.resolve().parents[:2]]
    if found := first_file(places):
        return found
    raise node.problem(f"is {name}, which is neither beside the file nor under data/. Copy it beside the file.")
