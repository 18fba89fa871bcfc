"""The energy stage."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import polars as pl
import xarray as xr

from screening import atlas
from screening.energy.farms import wind_farms, with_wakes
from screening.energy.weather import Weather
from screening.energy.wind_quality import wind_quality
from screening.energy.yields import PART, built_parts, with_gross, yearly_energy, yearly_spread
from screening.labelled import to_rows
from screening.notes import GENERIC_THRUST, SYNTHETIC, WEIBULL_SHAPE, note_rows, noted
from screening.resource import weibull
from screening.stages.common.placed import LayoutRecord
from screening.stages.common.sites import Sites
from screening.stages.common.views import Designs, WindShear
from screening.stages.declaration import Record, Threads, stage
from screening.study.designs import Design
from screening.study.settings.farm import Wakes
from screening.study.settings.inputs import Tidal
from screening.study.settings.study import Study
from screening.study.views import View


def _wind_is_atlas(study: Study) -> bool:
    return study.wind is not None and any(map(atlas.is_layer, study.wind.file))


def _access_kinds(study: Study) -> list[str]:
    """The weather that bears on every device, through its weather windows."""
    limits = {"wave": study.access.hs_m, "wind": study.access.wind_ms} if study.access else {}
    return [kind for kind, limit in limits.items() if limit]


class EnergySettings(View):
    designs: Designs
    wakes: Wakes
    shear: WindShear
    tidal: Tidal | None
    wind_is_atlas: Annotated[bool, _wind_is_atlas]
    access_kinds: Annotated[list[str], _access_kinds]


class EnergyRecord(Record):
    yields: xr.Dataset  # with gross and waked energy
    depths: pl.DataFrame  # units by plot, device, part and depth
    unit_losses: pl.DataFrame  # wake_loss by plot, device and unit
    notes: pl.DataFrame  # by plot and device, with the layout's
    tables: dict[str, pl.DataFrame]  # for the database: the climates, and yearly_energy


@stage(when=lambda study: study.given is None)
def energy(settings: EnergySettings, sites: Sites, layout: LayoutRecord, threads: Threads) -> EnergyRecord:
    """Gross energy, and the wakes within each farm."""
    designs, weather = settings.designs, sites.weather(settings.shear, settings.tidal)
    yields = with_gross(layout.yields, designs, weather)
    years = yearly_energy(yields, designs, weather)
    yields["yearly_spread"] = yearly_spread(yields, years)
    if "wind" in weather.climates:
        has_shape = sites.resource.notes.filter(code=WEIBULL_SHAPE.code).is_empty()
        yields = yields.assign(wind_quality(weather.climates["wind"], settings.wind_is_atlas, has_shape).data_vars)
    yields, unit_losses = with_wakes(yields, wind_farms(layout.positions, designs), settings.wakes, weather, threads)
    return EnergyRecord(
        yields=yields,
        depths=layout.positions.group_by(*PART, "depth_m").len("units").sort(*PART, "depth_m"),
        unit_losses=unit_losses,
        notes=pl.concat([layout.notes, *_notes(settings, sites, yields, weather)]),
        tables={"yearly_energy": years, **_climate_tables(designs, weather)},
    )


def _notes(settings: EnergySettings, sites: Sites, yields: xr.Dataset, weather: Weather) -> Iterator[pl.DataFrame]:
    """A case has the notes of the climates that drive it, and those of its devices."""
    for_all = (pl.col("code") == SYNTHETIC.code) & pl.col("kind").is_in(settings.access_kinds)
    for labels, device, built in built_parts(yields, settings.designs):
        cases = sites.table.filter(built).select("plot", device=pl.lit(labels["device"]))
        climate = sites.resource.notes.filter((pl.col("kind") == device.kind) | for_all).drop("kind")
        yield cases.join(climate, on="plot", maintain_order="left_right")
        if by_plot := weather.unit(device).notes:
            yield note_rows(cases, [by_plot[row] for row in np.flatnonzero(built)])
        for note in device.notes:
            yield noted(cases, note)
        if device.kind == "wind" and device.ct is None and settings.wakes.model != "none":
            yield noted(cases, GENERIC_THRUST(device.name))


def _occurring(data: xr.Dataset) -> pl.DataFrame:
    """As rows, without those whose frequency is zero or unknown."""
    return to_rows(data, *map(str, data.frequency.dims)).filter(pl.col("frequency").fill_nan(0) > 1e-9)


def _climate_tables(designs: list[Design], weather: Weather) -> dict[str, pl.DataFrame]:
    climates, tables = weather.climates, {}
    if heights := sorted({d.hub_height_m for design in designs for d in design.parts if d.kind == "wind"}):
        winds = [weather.wind(height) for height in heights]
        rose = {
            name: np.stack([getattr(wind, name) for wind in winds], axis=1)
            for name in ("frequency", "weibull_a", "weibull_k")
        }
        rose |= weibull.statistics(rose["weibull_a"], rose["weibull_k"])
        rose["air_density"] = np.stack(
            [np.broadcast_to(wind.density[:, None], wind.frequency.shape) for wind in winds], axis=1
        )
        axes = {"plot": climates["wind"]["plot"].values, "height_m": heights, "direction_deg": winds[0].sector_deg}
        tables["wind_roses"] = _occurring(xr.Dataset({name: (tuple(axes), rose[name]) for name in rose}, axes))
    if "wave" in climates:
        scatter = climates["wave"].scatter.rename(hs="hs_m", period="te_s")
        tables["wave_scatters"] = _occurring(scatter.to_dataset(name="frequency"))
    if "tidal" in climates:
        tenths = (climates["tidal"].speed.round(6) * 10 + 0.5) // 1 / 10
        histogram = climates["tidal"].table.groupby(tenths).sum().rename(speed="speed_ms")
        tables["current_histograms"] = _occurring(histogram.to_dataset(name="frequency"))
    return tables
