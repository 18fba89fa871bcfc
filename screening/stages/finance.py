"""The finance stage."""

from pathlib import Path
from typing import Annotated, Any

import polars as pl

from screening.energy.yields import CASE
from screening.finance.doubts import doubts
from screening.finance.drivers import Drivers
from screening.finance.limits import unreached
from screening.finance.patterns import driver_tables
from screening.notes import MARKET_LACKS, NO_MARKET, Note, as_text, noted
from screening.stages.choices import ChoicesRecord, as_chosen
from screening.stages.common.outcome import BLOCK, METRICS, RIVALS, Outcome, OutcomeSettings
from screening.stages.common.views import idle_notes
from screening.stages.declaration import Bundle, EachRegion, EachScenario, Folder, Per, Record, stage
from screening.stages.hourly import Farms
from screening.stages.plots import in_regions
from screening.store.writer import write_parquet
from screening.study.idle import limits_to_watch
from screening.study.markets import market_among

PLOT_FACTS = ("area_km2", "usable_km2", "depth_m", "distance_km", "export_km")
HELD_ROWS = 500_000  # scenarios share a file up to this size, since DuckDB is slow to load many small ones
Pieces = dict[str, list[pl.DataFrame]]


class FinanceSettings(OutcomeSettings):
    currency: str | None
    cash_flows: Annotated[bool, "output.cash_flows"]
    idle: Annotated[list[Note], idle_notes]
    limits: Annotated[dict[str, str], limits_to_watch]
    markets: Annotated[dict[str, str | None], lambda study: {key: each.left_out for key, each in study.markets.items()}]


class FinanceInputs(Bundle):
    farms: Farms
    choices: ChoicesRecord | None
    settings: EachRegion[FinanceSettings]


class FinanceRecord(Record):
    files: dict[str, list[Path]]  # Parquet files, by the table of the database that they belong in


@stage(per=Per.BATCH)
def finance(scenarios: EachScenario[FinanceInputs], folder: Folder) -> FinanceRecord:
    """Losses, costs and finance of a batch, in every scenario."""
    files: dict[str, list[Path]] = {}
    held: Pieces = {}

    def flush() -> None:
        for name in list(held):
            paths = files.setdefault(name, [])
            paths.append(folder / f"{name}-{len(paths)}.parquet")
            table = pl.concat(held.pop(name), how="diagonal_relaxed")
            write_parquet(table.unique("pattern", maintain_order=True) if name == "patterns" else table, paths[-1])

    for scenario, inputs in scenarios:
        for group in inputs.settings:
            with group.locating():
                _appraise(group.value, inputs, group.regions, scenario, held)
        if sum(len(piece) for pieces in held.values() for piece in pieces) > HELD_ROWS:
            flush()
    flush()
    return FinanceRecord(files)


def _appraise(
    settings: FinanceSettings, inputs: FinanceInputs, regions: list[str], scenario: str, held: Pieces
) -> None:
    """Adds the tables of the farms in these regions to those that are held."""
    farms, every = inputs.farms, inputs.farms.every.filter(in_regions(regions))
    computed, own_notes = [], []
    for chosen, cases in as_chosen(settings, farms.cases.where(in_regions(regions)), inputs.choices, scenario):
        for block in cases.in_blocks(BLOCK):
            outcome = Outcome(chosen, block)
            tables = outcome.stored_tables(scenario, settings.cash_flows)
            if settings.limits:
                own_notes += unreached(block.table[CASE], outcome.appraisal, settings.limits)
            if "cash_flows" in tables:
                tables |= _drivers(outcome, tables["results"])
            computed.append(tables.pop("results"))
            if "notes" in tables:
                own_notes.append(tables.pop("notes").drop("scenario"))
            for name, table in tables.items():
                held.setdefault(name, []).append(table)
    if inputs.choices:
        every = every.update(inputs.choices.taken.filter(scenario=scenario).select(*CASE, "reason"), on=CASE)
    market = market_among(regions, settings.markets)
    results = _results(every, computed, scenario).with_columns(market=pl.lit(market, pl.String))
    built = results.filter(status="ok")[CASE]
    own_notes += [*_market_notes(built, market, settings), *(noted(built, note) for note in settings.idle)]
    notes = pl.concat([farms.notes, *own_notes, *doubts(results, CASE, settings.currency)])
    notes = results.select(*CASE, "scenario").join(notes, on=CASE, maintain_order="left_right")
    results = results.drop(RIVALS).join(as_text(notes, CASE), on=CASE, how="left", maintain_order="left")
    held.setdefault("results", []).append(results)
    held.setdefault("notes", []).append(notes)


def _drivers(outcome: Outcome, results: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Without the cases that lack a fact."""
    tables = driver_tables(results.select(*CASE, "scenario"), Drivers(outcome.appraisal))
    if results["lacks"].count():
        lacking = results.filter(pl.col("lacks").is_not_null())
        tables["drivers"] = tables["drivers"].join(lacking, on=CASE, how="anti", maintain_order="left")
    return tables


def _market_notes(cases: pl.DataFrame, market: str | None, settings: FinanceSettings) -> list[pl.DataFrame]:
    if market is None:
        return [noted(cases, NO_MARKET())] if settings.markets else []
    left_out = settings.markets[market]
    return [noted(cases, MARKET_LACKS(market, what=left_out.rstrip(".").replace("; ", ", ")))] if left_out else []


def _results(every: pl.DataFrame, computed: list[pl.DataFrame], scenario: str) -> pl.DataFrame:
    """Every farm gets a row, and an excluded one has no figures."""
    texts = [*CASE, "scenario", "lacks"]
    schema: dict[str, Any] = dict.fromkeys(texts, pl.String) | dict.fromkeys((*METRICS, *RIVALS), pl.Float64)
    figures = pl.concat(computed or [pl.DataFrame(schema=schema)]).drop(PLOT_FACTS, strict=False)
    results = every.select(*CASE, "reason", *PLOT_FACTS).join(figures, on=CASE, how="left", maintain_order="left")
    results = results.with_columns(reason=pl.coalesce("reason", "lacks"), scenario=pl.lit(scenario))
    is_ok = pl.col("reason").is_null()
    return results.drop("lacks").with_columns(
        *(pl.when(is_ok).then(pl.col(name)).alias(name) for name in figures.columns if name not in texts),
        status=pl.when(is_ok).then(pl.lit("ok")).otherwise(pl.lit("excluded")),
    )
