"""The given stage, which stands in for layout and energy."""

from typing import Annotated

import numpy as np
import polars as pl
import xarray as xr

from screening.common import HOURS_PER_YEAR, Array, Numbers, ratio
from screening.energy.yields import CASE, PART, blank_yields
from screening.errors import SettingError
from screening.labelled import to_rows
from screening.notes import note_rows
from screening.stages.common.sites import Sites
from screening.stages.common.views import Designs, given_kind
from screening.stages.declaration import stage
from screening.stages.energy import EnergyRecord
from screening.study.formulas.facts import Facts
from screening.study.formulas.sql import params_used
from screening.study.settings.farm import Given
from screening.study.settings.study import Study
from screening.study.views import View


def _given_params(study: Study) -> dict[str, Numbers]:
    assert study.given is not None
    return params_used(study.params, study.given.units, study.given.capacity_mw, study.given.gross_mwh)


class GivenSettings(View):
    given: Given
    kind: Annotated[str | None, given_kind]
    designs: Designs
    params: Annotated[dict[str, Numbers], _given_params]


@stage(when=lambda study: study.given)
def given(settings: GivenSettings, sites: Sites) -> EnergyRecord:
    """A yield that the study states."""
    return stated_energy(settings, sites)


def stated_energy(settings: GivenSettings, sites: Sites) -> EnergyRecord:
    yields = blank_yields(sites.table["plot"].to_list(), settings.designs)
    sizes = ["rated_mw", "rotor_diameter_m", "hub_height_m"] if settings.designs else []
    devices = to_rows(yields.isel(part=0), "device").select("device", *sizes)
    cases = sites.table.drop(devices.columns, strict=False).join(devices, how="cross", maintain_order="left_right")
    facts = Facts.of(cases, settings.params)
    units, capacity_mw, gross_mwh = _stated(settings.given, facts)
    findings = sites.findings(facts)
    findings.exclude((units == 0) | (capacity_mw == 0), "no units or no capacity are given")

    def by_part(values: Array) -> tuple[list[str], Array]:
        return PART, values.reshape(-1, len(devices), 1)

    count = np.nan_to_num(units).round().astype(int)
    yields = yields.assign(
        reason=(CASE, findings.reasons.reshape(-1, len(devices))),
        units=by_part(count),
        rated_mw=by_part(ratio(capacity_mw, units)),
        hub_wind_ms=by_part(np.full(len(cases), np.nan)),
        gross_mwh=by_part(gross_mwh),
    )
    if settings.kind:
        yields["given_kind"] = by_part(np.full(len(cases), settings.kind, object))
    yields["gross_mwh"] = yields["waked_mwh"] = yields.gross_mwh * xr.ones_like(yields.wind_factor)
    return EnergyRecord(
        yields=yields,
        depths=cases.select(*CASE, "depth_m", part=0, units=count),
        unit_losses=pl.DataFrame(),
        notes=note_rows(cases[CASE].clear(), []),
        tables={},
    )


def _stated(settings: Given, facts: Facts) -> tuple[Array, Array, Array]:
    """Units, capacity and gross energy, of which each may use those before it."""
    values = []
    for key in ("units", "capacity_mw", "gross_mwh"):
        values.append(np.broadcast_to(facts.within(getattr(settings, key), f"given.{key}", 0, np.inf), facts.count))
        facts = facts.plus(**{key: values[-1]})
    units, capacity_mw, gross_mwh = values
    if (np.abs(units - units.round()) > 1e-6).any():
        raise SettingError("given.units", "must be a whole number. Use ceil() or floor().")
    if (gross_mwh > capacity_mw * HOURS_PER_YEAR).any():
        raise SettingError("given.gross_mwh", "is more than capacity_mw can make in a year. Is it in kWh?")
    return units, capacity_mw, gross_mwh
