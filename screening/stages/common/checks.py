"""Finds what is wrong with a study before any work, by running its formulas on a case with no facts."""

from collections.abc import Iterable

import numpy as np
import polars as pl
import xarray as xr

from screening import limits
from screening.energy.cases import Cases
from screening.energy.price_hours import KNOTS
from screening.energy.yields import CASE, PART, blank_yields
from screening.errors import SettingError, suggest
from screening.finance.metrics import MONEY, WITH_INCOME
from screening.readers.devices.designs import read_designs
from screening.readers.layers.positions import read_layout
from screening.risk.optimum import named_metrics
from screening.stages.common.choosing import Limits
from screening.stages.common.farms import case_table
from screening.stages.common.outcome import METRICS, Outcome, OutcomeSettings
from screening.stages.common.views import given_kind
from screening.stages.hourly import needs_hours
from screening.study.addresses import value_at
from screening.study.alternatives import NONE, combinations, cost_groups, every_line
from screening.study.designs import Design
from screening.study.formulas.facts import Facts
from screening.study.loading.variants import FIXED
from screening.study.markets import SUPPORT
from screening.study.settings.devices import KINDS
from screening.study.settings.layout import SIZES
from screening.study.settings.lines import INVESTMENT
from screening.study.settings.study import Study


def check_variant(study: Study, base: Study, plots: pl.DataFrame) -> None:
    designs = read_designs(study)
    if [design.name for design in designs] != [design.name for design in read_designs(base)]:
        raise SettingError("devices", "must name the same entries in every scenario and region.")
    if {name: region.where for name, region in study.regions.items()} != {n: r.where for n, r in base.regions.items()}:
        raise SettingError("regions", "must hold the same plots in every scenario. Vary only what they set.")
    _check_devices(study, designs)
    _check_formulas(study, plots)
    _check_payers(study)
    _check_support(study)
    if not study.costs and isinstance(study.yield_factor, list) and len(study.yield_factor) > 1 and not study.finance:
        raise SettingError("yield_factor", "is a list by year, which needs finance.years.")
    facts = Facts.of(_blank_plot(plots), study.params)
    for key in SIZES:
        if isinstance(formula := getattr(study.layout, key), str):
            facts.text(formula, f"layout.{key}")  # for its names and its syntax, since a size may be NULL
    _check_plot_names(study.network, "network", plots)
    if study.layout.method == "given" and study.layout.file and not (study.plots and study.plots.where):
        _check_plot_names(read_layout(study.layout.file).table["plot"].drop_nulls(), "layout.file", plots)
    _check_analyses(study, plots)


def check_size(study: Study, plots: pl.DataFrame) -> None:
    cases = len(plots) * max(len(read_designs(study)), 1) * max(len(study.scenarios), 1)
    limits.CASES.check(cases, "The study", "Split it.")


def _check_formulas(study: Study, plots: pl.DataFrame) -> None:
    """Each alternative is tried once, beside the first of the other choices."""
    settings, case = OutcomeSettings.of(study), _blank_case(plots, study.prices is not None)
    options, bounds = combinations(study.alternatives), Limits(settings, case)
    for combination in options:
        differing = [name for choice, name in combination.names.items() if name != options[0].names[choice]]
        if len(differing) <= 1 and NONE not in differing:
            with combination.locating():
                bounds.allow(combination)
                trial = Outcome(settings.taking(combination), case)
                if differing:  # an alternative changes only the costs and the losses
                    trial.metric("lcoe" if settings.costs else "net_mwh")
                else:
                    trial.stored_tables("", cash_flows=False)
                _check_supplied(study, trial.facts, plots)
    _check_supplied(study, bounds.facts, plots)


def _check_payers(study: Study) -> None:
    known = cost_groups(every_line("costs", study.costs, study.alternatives))
    for word in study.finance.paid_by_others if study.finance and study.costs else ():
        if word not in known:
            problem = f'names "{word}", which is no cost line, category or tag. {suggest(word, sorted(known))}'
            raise SettingError("finance.paid_by_others", problem)


def _check_support(study: Study) -> None:
    """Where no market supplies the rest of it, a strike alone would be paid on top of the power's price."""
    for name, stream in study.revenue.items():
        if name == SUPPORT and not (stream.reference or stream.replaces):
            problem = (
                "is a market's stream, which not every plot has. Set it in a region, for the plots of one country."
            )
            raise SettingError(f"revenue.{name}", problem)


def _blank_plot(plots: pl.DataFrame) -> pl.DataFrame:
    """With the facts that the stages site and resource add."""
    later = ["usable_km2", *(f"{kind}_{fact}" for kind in KINDS for fact in ("coverage", "moved_km"))]
    return plots.clear(1).with_columns(*(pl.lit(None, pl.Float64).alias(name) for name in later), plot=pl.lit(""))


def _blank_case(plots: pl.DataFrame, has_prices: bool) -> Cases:
    """One case of every kind at once, of which nothing is known."""
    plot = _blank_plot(plots)
    yields = blank_yields([""], [])
    unknown = xr.DataArray(np.full((1, 1, 1), np.nan), dims=PART)
    energy = unknown * yields.wind_factor
    if has_prices:
        yields["price_knot"] = ([*CASE, "knot"], np.full((1, 1, KNOTS), np.nan))
        yields["price_shortfall"] = yields.price_knot * yields.wind_factor
    yields = yields.assign(units=unknown, rated_mw=unknown, hub_wind_ms=unknown, gross_mwh=energy, waked_mwh=energy)
    table = case_table(yields.assign(reason=(CASE, [[""]])), plot).drop("reason")
    return Cases.of(table, yields, table.select(*CASE, "depth_m", part=0, units=1))


def _check_plot_names(names: Iterable[str], address: str, plots: pl.DataFrame) -> None:
    if unknown := set(names) - set(plots["plot"]):
        raise SettingError(address, f'names "{min(unknown)}", which is no plot. {suggest(min(unknown), plots["plot"])}')


def _check_devices(study: Study, designs: list[Design]) -> None:
    devices = [device for design in designs for device in design.parts]
    known = [*KINDS, *(device.name for device in devices)]
    named = every_line("costs", study.costs, study.alternatives)
    investments = [line.device for line in named.values() if line.phase in INVESTMENT and study.costs]
    named |= every_line("losses", study.losses, study.alternatives)
    for section in ("uncertainties", "revenue"):
        named |= {f"{section}.{name}": each for name, each in getattr(study, section).items()}
    for choice, alternatives in study.alternatives.items():
        named |= {f"alternatives.{choice}.{name}": each for name, each in alternatives.items()}
    for address, line in named.items():
        if line.device is not None and line.device not in known:
            problem = f'is "{line.device}", neither a kind nor a device of the study. {suggest(line.device, known)}'
            raise SettingError(f"{address}.device", problem)
    for device in devices:
        if study.given is None and getattr(study, device.kind) is None:
            raise SettingError(device.kind, f"is missing, and the {device.kind} device {device.name} needs it.")
        if investments and not {None, device.kind, device.name} & set(investments):
            raise SettingError(
                "costs", f"has no capex line for {device.name}. Add one, or extend a {device.kind} template."
            )
    if (kind := given_kind(study)) and investments and not {None, kind} & set(investments):
        raise SettingError("costs", f"has no capex line for {kind}, which is the kind of the given yield.")
    if study.given and study.given.kind and devices:
        raise SettingError("given.kind", "is for a study without devices. Remove it.")
    if study.given and (needs_hours(study) or study.neighbours):
        raise SettingError("given", "cannot be combined with an export limit, prices or neighbours. Remove those.")
    if study.given and any(design.settings.mix for design in designs):
        raise SettingError("given", "states one yield, which cannot be shared among the parts of a mix.")


def _check_supplied(study: Study, facts: Facts, plots: pl.DataFrame) -> None:
    """A fact that no case could have is an error in the study, not a reason to exclude every case."""
    placed = plots["lon"].count() > 0
    suppliers = {
        "depth_m": (study.bathymetry, "bathymetry"),
        "distance_km": (placed, "positions for the plots"),
        "port_km": (study.ports, "ports"),
        "grid_km": (study.grid_nodes, "grid_nodes"),
        "export_km": (placed or plots["distance_km"].count(), "positions for the plots"),
        "hs_m": (study.wave, "wave"),
        "wave_power_kw_m": (study.wave, "wave"),
        "current_ms": (study.tidal, "tidal"),
        **dict.fromkeys(("access_share", "access_wait_h"), (study.access, "access")),
        **dict.fromkeys(("capture_price", "mean_price"), (study.prices, "prices")),
        **dict.fromkeys(("area_km2", "lon", "lat"), (False, "outlines for the plots")),
    }
    for fact, address in facts.used.items():
        fact = fact.removeprefix("unit_") if fact == "unit_depth_m" else fact
        supplied, remedy = suppliers.get(fact, (fact not in plots.columns, "values"))
        if not supplied and not (fact in plots.columns and plots[fact].count()):
            raise SettingError(
                address, f'uses "{fact}", which is NULL for every plot. Add {remedy}, or a column {fact}.'
            )


def _varying(study: Study) -> list[tuple[str, list[str], dict[str, str]]]:
    """Each analysis that varies addresses: its name, its metrics, and for each address where it is named."""
    found = [
        (f"seek.{name}", [goal.metric], {goal.address: f"seek.{name}.address"}) for name, goal in study.seek.items()
    ]
    for name, section in (("sensitivity", study.sensitivity), ("risk", study.risk)):
        if section:
            found.append((name, section.metrics, {address: f"{name}.inputs.{address}" for address in section.inputs}))
    if goal := study.optimise:
        metrics = [goal.metric, *named_metrics(goal, METRICS)]
        found.append(("optimise", metrics, {address: f"optimise.inputs.{address}" for address in goal.inputs}))
    return found


def _check_analyses(study: Study, plots: pl.DataFrame) -> None:
    for name, metrics, addresses in _varying(study):
        for metric in metrics:
            _check_metric(study, metric, f"{name}.metrics" if name in ("sensitivity", "risk") else f"{name}.metric")
        for address, origin in addresses.items():
            if address.partition(".")[0] in FIXED:
                raise SettingError(origin, "must be the same for every case, and cannot be varied.")
            try:
                value_at(study, address)
            except SettingError as error:
                raise SettingError(origin, f"cannot be varied: {error}") from None
    if study.risk and study.risk.correlations:
        from screening.risk.sampling import correlation_factor  # scipy.stats: 0.5 s

        correlation_factor(study.risk)
    if study.portfolio:
        if study.portfolio.objective.endswith("npv") and not study.revenue:
            raise SettingError("portfolio.objective", "is an NPV, which needs revenue.")
        known = Facts.of(plots.clear()).plus(device=0, kind=0, foundation=0, export_type=0)
        for column in study.portfolio.caps:
            if known.find(column) is None:
                hint = suggest(column, plots.columns)
                raise SettingError(f"portfolio.caps.{column}", f"is no column of the plots. {hint}")


def _check_metric(study: Study, metric: str, address: str) -> None:
    if metric not in METRICS:
        raise SettingError(address, f'names "{metric}", which is no numeric result. {suggest(metric, METRICS)}')
    if metric == "p90_mwh" and not study.uncertainties:
        raise SettingError(address, f'names "{metric}", which needs uncertainties.')
    if (metric in MONEY and not study.costs) or (metric in WITH_INCOME and not study.revenue):
        raise SettingError(address, f'names "{metric}", which needs costs{" and revenue" * (metric in WITH_INCOME)}.')
