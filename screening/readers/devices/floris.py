"""FLORIS 4 turbines."""

import polars as pl

from screening.common import Array
from screening.errors import InputError
from screening.notes import FILE_DOUBTED
from screening.readers.choices import choose
from screening.readers.devices.translation import Translation, turbine_values
from screening.readers.files import first_match
from screening.readers.nodes import Node
from screening.study.settings.devices import DeviceEntry

CURVE = ("ws", "power", "thrust_coefficient")


def from_floris(root: Node, entry: DeviceEntry) -> Translation:
    table = root["power_thrust_table"]
    file = Translation(root.path, {}, air_density=table.number("ref_air_density"))
    if "thrust_coefficient" in table:
        speed, kw, ct = table.columns("wind_speed", "power", "thrust_coefficient")
    elif "power_thrust_data_file" in table:
        speed, kw, ct = _under_one_condition(str(table["power_thrust_data_file"].take()), entry.mode, file)
    else:
        raise InputError(f"{root.path} is not a FLORIS 4 turbine with a power table. Convert it with FLORIS.")
    if "floating_tilt_table" in root and root.value.get("correct_cp_ct_for_tilt"):
        file.notes.append(FILE_DOUBTED(root.path.name, what="its correction for the floater's tilt is not applied"))
    file.values = turbine_values(root.number("rotor_diameter"), root.number("hub_height"), speed, kw, ct)
    return file


def _under_one_condition(name: str, mode: str | None, file: Translation) -> list[Array]:
    """A multi-dimensional turbine has a curve for each condition, such as a sea state. Each is a mode here."""
    path = first_match(file.path.parent / name)
    rows = pl.read_csv(path, infer_schema=False, glob=False).select(pl.all().str.strip_chars().cast(pl.Float64))
    conditions = [column for column in rows.columns if column not in CURVE]
    curves = {
        " ".join(f"{column}={value:g}" for column, value in zip(conditions, values, strict=True)): curve
        for values, curve in rows.partition_by(conditions, as_dict=True).items()
    }
    label, notes = choose(file.path, "conditions", list(curves), mode, "mode")
    file.has_modes = True
    file.notes += notes
    file.files.append(path)
    return [curves[label][column].to_numpy() for column in CURVE]
