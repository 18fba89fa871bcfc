"""Other tools' device files, translated to the keys of this package's own."""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from screening import limits
from screening.common import STANDARD_AIR_DENSITY
from screening.errors import InputError
from screening.readers.files import reading
from screening.readers.windio import find
from screening.study.text import read_text


def _wind(name: str, diameter: float, hub: float | None, speed: Any, kw: Any, ct: Any, rated_kw: Any) -> dict[str, Any]:
    curve = {"wind_speed_ms": list(map(float, speed)), "power_kw": list(map(float, kw))}
    curve |= {} if ct is None else {"ct": list(map(float, ct))}
    sizes = {"rated_kw": rated_kw or float(max(kw)), "rotor_diameter_m": diameter, "hub_height_m": hub}
    return {"name": name, "kind": "wind", "curve": curve, **sizes}


def read_wtg(path: Path) -> dict[str, Any]:
    """A WAsP turbine. Of its tables, the one nearest to standard air density is used."""
    text, _ = read_text(path, limits.YAML_BYTES)
    if "<!ENTITY" in text:
        raise InputError(f"{path} declares XML entities, which a WAsP turbine file does not need.")
    with reading(path):
        root = ElementTree.fromstring(text[text.index("<WindTurbineGenerator") :])
        table = min(
            root.iter("PerformanceTable"), key=lambda t: abs(float(t.attrib["AirDensity"]) - STANDARD_AIR_DENSITY)
        )
        keys = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
        speed, watts, ct = np.array([[point.attrib[key] for key in keys] for point in table.iter("DataPoint")], float).T
        speed = speed * (float(table.attrib["AirDensity"]) / STANDARD_AIR_DENSITY) ** (1 / 3)
        hub = root.findtext("SuggestedHeights/Height")
        diameter = float(root.attrib["RotorDiameter"])
        return _wind(path.stem, diameter, float(hub) if hub else None, speed, watts / 1000, ct, None)


def _floris(path: Path, values: dict[str, Any]) -> dict[str, Any]:
    table, diameter = values["power_thrust_table"], values["rotor_diameter"]
    if "thrust_coefficient" not in table:
        raise InputError(f"{path} is not a FLORIS 4 turbine with a power table. Convert it with FLORIS.")
    speed, kw, ct = (table[key] for key in ("wind_speed", "power", "thrust_coefficient"))
    return _wind(path.stem, diameter, values["hub_height"], speed, kw, ct, None)


def _windio(path: Path, values: dict[str, Any]) -> dict[str, Any]:
    performance, diameter = find(values, "performance"), find(values, "rotor_diameter")
    rated_kw, source = performance.get("rated_power", 0) / 1000, f"windIO file {path.name}"
    cut_in, cut_out = performance.get("cutin_wind_speed", 0), performance.get("cutout_wind_speed", np.inf)
    if "power_curve" in performance:
        speed = np.array(performance["power_curve"]["power_wind_speeds"], float)
        kw = np.array(performance["power_curve"]["power_values"], float) / 1000
    elif "Cp_curve" in performance:
        speed = np.array(performance["Cp_curve"]["Cp_wind_speeds"], float)
        wind_kw = STANDARD_AIR_DENSITY * np.pi * diameter**2 / 8 * speed**3 / 1000
        kw = wind_kw * np.array(performance["Cp_curve"]["Cp_values"]) * performance.get("generator_efficiency", 1)
        named = re.search(r"([\d.]+) ?MW", str(values.get("name")))
        if not rated_kw and named and 0.85 < 1000 * float(named[1]) / kw.max() <= 1:
            rated_kw = 1000 * float(named[1])  # Cp is the rotor's, and the rest is lost in the drive train
            source += f"; rated as its name says, which takes an efficiency of {rated_kw / kw.max():.3f}"
            kw = kw * rated_kw / kw.max()
        kw = np.minimum(kw, rated_kw or np.inf)
    else:  # the cubic curve that windIO defines from its three speeds
        speed = np.append(np.linspace(cut_in, performance["rated_wind_speed"], 60), cut_out)
        kw = rated_kw * np.minimum((speed - cut_in) / (performance["rated_wind_speed"] - cut_in), 1) ** 3
    thrust = performance.get("Ct_curve")
    running = (speed >= cut_in - 1e-3) & (speed <= cut_out + 1e-3)
    ct = np.interp(speed[running], thrust["Ct_wind_speeds"], thrust["Ct_values"]) if thrust else None
    hub = find(values, "hub_height")
    return _wind(path.stem, diameter, hub, speed[running], kw[running], ct, rated_kw) | {"source": source}


def translated(path: Path, values: dict[str, Any]) -> dict[str, Any]:
    """The values of a YAML device file: windIO, FLORIS, turbine-models, SAM marine, or this package's own."""
    with reading(path):
        if "power_thrust_table" in values:
            return _floris(path, values)
        if find(values, "performance") is not None:
            return _windio(path, values)
        if "power_curve_file" in values:
            keys = {"rated_kw": "rated_power", "rotor_diameter_m": "rotor_diameter", "hub_height_m": "hub_height"}
            curve = Path(values["power_curve_file"]).name
            return {"name": path.stem, "kind": "wind", "curve": curve} | {new: values[old] for new, old in keys.items()}
        if "device_rating_kw" in values:
            device = {"name": path.stem, "rated_kw": values["device_rating_kw"]}
            if "wave_power_matrix" in values:
                return device | {"kind": "wave", "matrix": values["wave_power_matrix"], "period": "te"}
            return device | {"kind": "tidal", "curve": values["tidal_power_curve"]}
    return values
