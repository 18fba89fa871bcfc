"""One case's wind farm as another yield model needs it, from the database alone."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from screening.common import STANDARD_AIR_DENSITY, Array
from screening.energy.curves import momentum_thrust
from screening.errors import InputError
from screening.resource import weibull
from screening.store import variants
from screening.store.database import RANKING, Database
from screening.store.explain import ONE_CASE, Case
from screening.study.addresses import with_value
from screening.study.settings.farm import Wakes
from screening.study.settings.fields import number

HAS_TURBINES = """
SELECT plot, device, scenario FROM results
SEMI JOIN (FROM positions SEMI JOIN (FROM devices WHERE kind = 'wind') USING (device, part))
USING (plot, device, scenario)
"""
DEVICE_SETTING = re.compile(r"devices(?:\.(?P<entry>\d+))?(?:\.(?P<key>.+))?")
NOT_OF_THE_TURBINE = re.compile(r"(mix\.\d+\.)?(units|share|capacity_mw|export_limit_mw|lifetime_years|spacing_.+)")
MOST_SECTORS = 720


@dataclass(frozen=True)
class Turbine:
    """Its curves are those for the air at its hub."""

    name: str
    rated_kw: float
    diameter_m: float
    hub_height_m: float
    speed_ms: Array
    power_kw: Array
    ct: Array


@dataclass(frozen=True)
class Rose:
    """Even sectors around the whole circle."""

    direction_deg: Array
    frequency: Array
    weibull_a: Array
    weibull_k: Array

    def from_north(self) -> "Rose":
        """PyWake needs a sector centred on north and a round width. Any other rose is cut into whole degrees."""
        count = len(self.direction_deg)
        if count > 360 or (self.direction_deg[0] == 0 and 1440 % count == 0):
            return self
        degrees = np.arange(360.0)
        sector = np.floor((degrees - self.direction_deg[0]) * count / 360 + 0.5).astype(int) % count
        frequency = (self.frequency / np.bincount(sector))[sector]
        return Rose(degrees, frequency, self.weibull_a[sector], self.weibull_k[sector])


class Plant:
    def __init__(self, database: Database, cases: Sequence[Case]) -> None:
        """Without a case, it is the best that has wind turbines at real positions."""
        self.database = database
        self.case = _chosen(database, cases)
        self.result = self.rows("results")[0]
        self.plot = database.records("SELECT lon, lat, regions FROM plots WHERE plot = ?", self.case[0])[0]

    def rows(self, table: str, order: str = "plot") -> list[dict[str, Any]]:
        return self.database.records(f"FROM {table} WHERE {ONE_CASE} ORDER BY {order}", *self.case)

    @cached_property
    def _study(self) -> dict[str, Any]:
        return dict(json.loads(self.database.value("SELECT study FROM run")))

    @cached_property
    def _changes(self) -> list[tuple[str, Any]]:
        """What its market, its regions and its scenario set, in the order in which they apply."""
        layers = [variants.of_market(self._study, self.result["market"])]
        layers += variants.of_regions(self._study, self.plot["regions"])
        layers += [json.loads(self.database.value("SELECT settings FROM scenarios WHERE scenario = ?", self.case[2]))]
        return [change for layer in layers for change in layer.items()]

    def _settings(self, section: str) -> dict[str, Any]:
        values = {section: self._study[section]}
        for address, value in self._changes:
            if address.partition(".")[0] == section:
                values = with_value(values, address, value)
        return values[section] if isinstance(values.get(section), dict) else {}

    def _wind(self, key: str, default: float) -> float:
        return float(number(self._settings("wind").get(key) or default))

    @property
    def wakes(self) -> Wakes:
        return Wakes.model_validate(self._settings("wakes"))

    def air_density(self, height_m: float) -> float:
        """The mean at a hub. An older database has only the study's own."""
        sql = "SELECT any_value(air_density) FROM wind_roses WHERE plot = ? AND scenario = ? AND height_m = ?"
        stored = self.database.value(sql, self.case[0], self.case[2], height_m)
        return float(stored or self._wind("air_density", STANDARD_AIR_DENSITY))

    @cached_property
    def units(self) -> list[dict[str, Any]]:
        """Its rows of `positions` that are wind turbines."""
        wind = {row["part"] for row in self.rows("parts") if row["kind"] == "wind"}
        return [row for row in self.rows("positions", "unit") if row["part"] in wind]

    @cached_property
    def turbines(self) -> dict[str, Turbine]:
        return {part: self._turbine(part) for part in dict.fromkeys(row["part"] for row in self.units)}

    def _turbine(self, part: str) -> Turbine:
        key = self.case[1], part
        device = self.database.records("FROM devices WHERE device = ? AND part = ?", *key)[0]
        curve = self.database.records("FROM power_curves WHERE device = ? AND part = ? ORDER BY speed_ms, rowid", *key)
        speed, power, ct = (np.array([row[name] for row in curve], float) for name in ("speed_ms", "power_kw", "ct"))
        height_m = self._own_hub_height_m() or device["hub_height_m"]
        return Turbine(
            name=part,
            rated_kw=device["rated_kw"],
            diameter_m=device["rotor_diameter_m"],
            hub_height_m=height_m,
            speed_ms=speed * (STANDARD_AIR_DENSITY / self.air_density(height_m)) ** (1 / 3),
            power_kw=power,
            ct=momentum_thrust(speed, power) if np.isnan(ct).any() else ct,
        )

    def _own_hub_height_m(self) -> float | None:
        """Where the case has another than the table `devices`. Any other change to its turbine is not stored."""
        entries = list(dict.fromkeys(row["device"] for row in self.database.records("SELECT device FROM devices")))
        height_m = None
        for address, value in self._changes:
            match = DEVICE_SETTING.fullmatch(address)
            if not match or (match["entry"] and entries[int(match["entry"])] != self.case[1]):
                continue
            if match["key"] == "hub_height_m" and value is not None:
                height_m = float(value)
            elif not NOT_OF_THE_TURBINE.fullmatch(match["key"] or ""):
                raise InputError(
                    f"{_named(self.case)} changes {address}, and the database holds only the study's own turbines. "
                    "Make it an entry of `devices`, and run the study again."
                )
        return height_m

    def rose(self, height_m: float) -> Rose:
        """With the case's wind.speed_factor. The table leaves out the sectors that have no wind."""
        sql = "FROM wind_roses WHERE plot = ? AND scenario = ? AND height_m = ? ORDER BY direction_deg"
        rows = self.database.records(sql, self.case[0], self.case[2], height_m)
        sql = "SELECT DISTINCT direction_deg FROM wind_roses WHERE plot = ? AND scenario = ? ORDER BY 1"
        known = np.array([row["direction_deg"] for row in self.database.records(sql, self.case[0], self.case[2])])
        width = 360 / _sector_count(known, int(self._wind("sectors", 12)))
        directions = np.arange(round(known[0] % width, 6) % width, 360 - 1e-6, width)
        slots = [round((row["direction_deg"] - directions[0]) / width) % len(directions) for row in rows]
        shares = np.array([row["frequency"] for row in rows])
        frequency = np.zeros(len(directions))
        frequency[slots] = shares

        def filled(name: str) -> Array:
            """An empty sector has the mean, since a reader may interpolate between sectors."""
            given = [row[name] for row in rows]
            values = np.full(len(directions), np.average(given, weights=shares))
            values[slots] = given
            return values

        return Rose(directions, frequency, filled("weibull_a") * self._wind("speed_factor", 1), filled("weibull_k"))

    @property
    def gross_mwh(self) -> float:
        """The run's, of the wind turbines alone."""
        parts = self.rows("parts")
        return float(sum(row["gross_mwh"] for row in parts if row["kind"] == "wind"))

    @property
    def weibull_gross_mwh(self) -> float:
        """What its roses and curves give: 8,760 h x sum(f p(v) P(v)) over sectors and speeds."""
        total_kw = 0.0
        for part, turbine in self.turbines.items():
            rose, edges = self.rose(turbine.hub_height_m), np.linspace(turbine.speed_ms[0], turbine.speed_ms[-1], 1000)
            chance = np.diff(weibull.cdf(edges, rose.weibull_a[:, None], rose.weibull_k[:, None]))
            power_kw = np.interp((edges[1:] + edges[:-1]) / 2, turbine.speed_ms, turbine.power_kw)
            total_kw += sum(row["part"] == part for row in self.units) * (rose.frequency @ chance @ power_kw)
        return total_kw * 8.76


def _named(case: Case) -> str:
    return f'The case "{",".join(case)}"'


def _chosen(database: Database, cases: Sequence[Case]) -> Case:
    if len(set(cases)) > 1:
        raise InputError("A windIO file holds one plant. Give one --case.")
    remedy = "That takes a wind turbine, on a plot with an outline or with a given layout."
    if not cases:
        first = "scenario = (SELECT scenario FROM scenarios LIMIT 1)"
        best = database.records(f"{HAS_TURBINES} WHERE status = 'ok' ORDER BY {first} DESC, {RANKING} LIMIT 1")
        if not best:
            raise InputError(f"No case has wind turbines at real positions, which a windIO plant needs. {remedy}")
        return best[0]["plot"], best[0]["device"], best[0]["scenario"]
    if reason := database.value(f"SELECT reason FROM results WHERE {ONE_CASE} AND status <> 'ok'", *cases[0]):
        raise InputError(f"{_named(cases[0])} is excluded, so it has no plant: {reason}")
    if not database.records(f"{HAS_TURBINES} WHERE {ONE_CASE}", *cases[0]):
        raise InputError(f"{_named(cases[0])} has no wind turbines at real positions, which windIO needs. {remedy}")
    return cases[0]


def _sector_count(directions: Array, usual: int) -> int:
    """Of even sectors with these among their middles: as many as there are, or the usual number, or the fewest."""

    def fits(count: int) -> bool:
        slots = (directions - directions[0]) * count / 360
        return bool(np.abs(slots - slots.round()).max() < 1e-3)

    own = [len(directions)] if len(directions) > 3 else []
    return next(filter(fits, [*own, usual, *range(len(directions), MOST_SECTORS + 1)]))
