"""One case as a wind energy system of windIO 2, in one YAML file."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ruamel.yaml import YAML

from screening.common import STANDARD_AIR_DENSITY
from screening.energy.wakes import MODELS
from screening.notes import SYNTHETIC
from screening.report.plant import Case, Plant, Turbine
from screening.siting import projection
from screening.store.database import Database
from screening.study.settings.farm import Wakes

WAKE_NAMES = {"jensen": "Jensen", "gaussian": "Bastankhah2014", "turbopark": "TurbOPark"}
STEP_MS = 0.001  # from a curve's end to zero, since some readers hold the last value
SLIVER_M = 0.5  # what is narrower than twice this is left by rounding, and is no exclusion
NOTABLE = 0.005  # a difference in gross energy that is worth a remark
Tree = dict[str, Any]


def write_plant(database: Database, path: Path, cases: Sequence[Case]) -> list[str]:
    """Returns remarks on where the file differs from the run. They also stand at its top."""
    plant = Plant(database, cases)
    name = " / ".join(plant.case)
    system = {"name": f"{database.value('SELECT name FROM run')}: {name}", "site": _site(plant)}
    system["wind_farm"] = {"name": name} | _farm(plant) | _electrical(plant)
    if plant.wakes.model in WAKE_NAMES:
        system["attributes"] = {"analysis": _analysis(plant.wakes)}
    remarks = list(_remarks(plant))
    writer = YAML(typ="safe", pure=True)
    writer.version = (1, 1)  # PyWake's parser; it would take 1e-05 for text, and the plot NO for false
    writer.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    writer.width = 120
    with path.open("w", encoding="utf-8") as stream:
        stream.writelines(f"# {line}\n" for line in [*_heading(plant), *remarks])
        writer.dump(system, stream)
    return remarks


def _heading(plant: Plant) -> Iterator[str]:
    if any(note["code"] == SYNTHETIC.code for note in plant.rows("notes")):
        yield "Synthetic: some data of this plant are invented."
    gross, loss = plant.gross_mwh / 1000, plant.result["wake_loss"]
    yield f"The run has {gross:,.1f} GWh a year gross, and a wake loss of {loss:.2%} within the farm."
    yield "Other farms and all other losses are not in this file. Its wind is that at the hub."
    yield "Positions are in metres east and north of the plot's centre, and depths are positive down."
    yield "Cables join the turbines, numbered from 0, and then the substations. Their capacity is in MW."


def _remarks(plant: Plant) -> Iterator[str]:
    if others := plant.result["units"] - len(plant.units):
        yield f"The wave or tidal units are left out ({others:,}), and so are the cables."
    densities = {round(plant.air_density(turbine.hub_height_m), 3) for turbine in plant.turbines.values()}
    if densities != {STANDARD_AIR_DENSITY}:
        listed = " and ".join(f"{density:g}" for density in sorted(densities))
        yield f"The curves are adapted to air of {listed} kg/m3. Do not correct them again."
    if plant.wakes.model == "turbopark" and plant.wakes.k not in (None, MODELS["turbopark"].k):
        yield f"The run has TurbOPark's A at {plant.wakes.k:g}, for which windIO has no key."
    if plant.gross_mwh and abs(gap := plant.weibull_gross_mwh / plant.gross_mwh - 1) > NOTABLE:
        yield (
            f"The file gives {abs(gap):.1%} {'more' if gap > 0 else 'less'} gross energy than the run. It has a "
            "Weibull fit in place of a series or histogram, and no calm gaps from the wind's data."
        )


def _listed(values: Any, decimals: int) -> list[Any]:
    return list((np.round(np.asarray(values, float), decimals) + 0).tolist())


def _coordinates(plant: Plant, x: Any, y: Any) -> Tree:
    coordinates: Tree = {"x": _listed(x, 2), "y": _listed(y, 2)}
    if plant.plot["lon"] is not None:
        lon, lat = projection.wrapped(plant.plot["lon"]), plant.plot["lat"]
        coordinates["crs"] = f"+proj=aeqd +lat_0={lat:.9f} +lon_0={lon:.9f} +datum=WGS84 +units=m"
    return coordinates


def _placed(plant: Plant, rows: list[dict[str, Any]]) -> Tree:
    return _coordinates(plant, [row["x_m"] for row in rows], [row["y_m"] for row in rows])


# The site


def _site(plant: Plant) -> Tree:
    boundary, excluded = _areas(plant)
    site = {"name": plant.case[0], "boundaries": _polygons(plant, boundary)}
    if excluded:
        site["exclusions"] = _polygons(plant, excluded)
    site["energy_resource"] = {"name": f"Wind at {plant.case[0]}", "wind_resource": _resource(plant)}
    if sounded := [row for row in plant.units if row["depth_m"] is not None]:
        depths = _listed([row["depth_m"] for row in sounded], 2)
        site["bathymetry"] = {"coordinates": _placed(plant, sounded), "depth": depths}
    return site


def _polygons(plant: Plant, polygons: list[shapely.Polygon]) -> Tree:
    return {"polygons": [_coordinates(plant, *np.array(each.exterior.coords)[:-1].T) for each in polygons]}


def _local(plant: Plant, sql: str, *arguments: str) -> shapely.Geometry | None:
    wkb = plant.database.value(f"SELECT ST_AsWKB(geometry) FROM {sql}", *arguments)
    if wkb is None:
        return None
    shapes = projection.local_shapes(np.array([shapely.from_wkb(wkb)]), plant.plot["lon"], plant.plot["lat"])
    return projection.repaired(shapes)[0]


def _areas(plant: Plant) -> tuple[list[shapely.Polygon], list[shapely.Polygon]]:
    """The plot's outer rings, and what cannot be used within them. Without an outline, the hull of its rotors."""
    plot, _, scenario = plant.case
    if (outline := _local(plant, "plots WHERE plot = ?", plot)) is None:
        hull = shapely.MultiPoint([(row["x_m"], row["y_m"]) for row in plant.units]).convex_hull
        return [hull.buffer(max(turbine.diameter_m for turbine in plant.turbines.values()) / 2, 4)], []
    usable = _local(plant, "usable_areas WHERE plot = ? AND scenario = ?", plot, scenario) or outline
    whole = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(outline))))
    excluded = whole.difference(usable).buffer(-SLIVER_M, join_style="mitre").buffer(SLIVER_M, join_style="mitre")
    return list(shapely.get_parts(whole)), list(_without_holes(excluded))


def _without_holes(area: shapely.Geometry) -> Iterator[shapely.Polygon]:
    """windIO's polygons have none, so one that has is cut through a hole."""
    for part in shapely.get_parts(projection.polygons_of(area)):
        if not part.interiors:
            yield part
            continue
        west, south, east, north = part.bounds
        middle = shapely.Polygon(part.interiors[len(part.interiors) // 2]).point_on_surface().x
        for side in (west, east):
            yield from _without_holes(part.intersection(shapely.box(side, south, middle, north)))


def _resource(plant: Plant) -> Tree:
    """It has no `reference_height`, which PyWake's reader refuses. Only several hub heights make an axis."""
    heights = sorted({turbine.hub_height_m for turbine in plant.turbines.values()})
    roses = [plant.rose(height).from_north() for height in heights]
    resource: Tree = {"wind_direction": _listed(roses[0].direction_deg, 6)}
    if len(heights) > 1:
        resource["height"] = heights
    for key, name in (("sector_probability", "frequency"), ("weibull_a", "weibull_a"), ("weibull_k", "weibull_k")):
        by_height = _listed([getattr(rose, name) for rose in roses], 8 if name == "frequency" else 5)
        if len(heights) > 1:
            resource[key] = {"data": by_height, "dims": ["height", "wind_direction"]}
        else:
            resource[key] = {"data": by_height[0], "dims": ["wind_direction"]}
    return resource | {"turbulence_intensity": {"data": plant.wakes.turbulence, "dims": []}}


# The farm


def _farm(plant: Plant) -> Tree:
    layout: Tree = {"coordinates": _placed(plant, plant.units)}
    layout |= {"turbine_identifiers": [str(row["unit"]) for row in plant.units]}
    turbines = [_turbine(turbine) for turbine in plant.turbines.values()]
    if len(turbines) == 1:
        return {"layouts": [layout], "turbines": turbines[0]}
    types = [list(plant.turbines).index(row["part"]) for row in plant.units]
    return {"layouts": [layout | {"turbine_types": types}], "turbine_types": dict(enumerate(turbines))}


def _turbine(turbine: Turbine) -> Tree:
    speed, watts, ct = turbine.speed_ms, 1000 * turbine.power_kw, turbine.ct
    before = [speed[0] - STEP_MS] if speed[0] >= STEP_MS and (watts[0] or ct[0]) else []
    after = [speed[-1] + STEP_MS] if watts[-1] or ct[-1] else []
    speed, ends = np.concatenate([before, speed, after]), (len(before), len(after))
    performance = {
        "rated_power": 1000 * turbine.rated_kw,
        "power_curve": {"power_values": _listed(np.pad(watts, ends), 1), "power_wind_speeds": _listed(speed, 6)},
        "Ct_curve": {"Ct_values": _listed(np.pad(ct, ends), 6), "Ct_wind_speeds": _listed(speed, 6)},
    }
    sizes = {"hub_height": turbine.hub_height_m, "rotor_diameter": turbine.diameter_m}
    return {"name": turbine.name} | sizes | {"performance": performance}


def _electrical(plant: Plant) -> Tree:
    """A run chooses no cross section and no cost for a cable, so those are null."""
    stations = plant.rows("substations", "substation")
    listed = [{"coordinates": _placed(plant, [row]), "capacity": row["capacity_mw"]} for row in stations]
    tree: Tree = {"electrical_substations": [{"electrical_substation": each} for each in listed]} if listed else {}
    cables = [row for row in plant.rows("cables", "from_unit") if row["kind"] == "array"]
    if not cables or len(plant.units) < plant.result["units"]:
        return tree
    unit = {row["unit"]: i for i, row in enumerate(plant.units)}
    station = {row["substation"]: i for i, row in enumerate(stations, len(unit))}
    edges = [
        [unit[row["from_unit"]], station[row["substation"]] if row["to_unit"] is None else unit[row["to_unit"]], 0]
        for row in cables
    ]
    most_mw = max(row["load_mw"] for row in cables)
    kinds = {"cable_type": [0], "cross_section": [None], "capacity": [most_mw], "cost": [None]}
    return tree | {"electrical_collection_array": {"edges": edges, "cables": kinds}}


def _analysis(wakes: Wakes) -> Tree:
    deficit: Tree = {"name": WAKE_NAMES[wakes.model], "use_effective_ws": wakes.model == "gaussian"}
    if wakes.model != "turbopark":
        deficit["wake_expansion_coefficient"] = {"k_a": wakes.k or MODELS[wakes.model].k, "k_b": 0.0}
    return {
        "wind_deficit_model": deficit,
        "axial_induction_model": "1D",
        "superposition_model": {"ws_superposition": "Linear" if wakes.model == "gaussian" else "Squared"},
    }
