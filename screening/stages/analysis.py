"""The analysis stage: sensitivity, goal seek, Monte Carlo, optimisation, and the report's sliders."""

import json
from pathlib import Path
from typing import Annotated

import polars as pl

from screening.risk import sensitivity
from screening.risk.optimum import optimum
from screening.stages.choices import TAKEN, ChoicesRecord
from screening.stages.common.appraised import Appraised, AppraisedCases
from screening.stages.common.groups import CaseGroup
from screening.stages.common.outcome import METRICS
from screening.stages.declaration import EachBatch, Per, Place, Record, Threads, Variants, stage
from screening.stages.hourly import Farms
from screening.store.database import BEST_FIRST
from screening.study.loading.paths import map_paths
from screening.study.settings.analysis import MonteCarlo, Optimise, Output, Seek, Sensitivity
from screening.study.settings.study import Study
from screening.study.views import View

KEYS = ["plot", "device", "scenario"]
Tables = dict[str, pl.DataFrame]


def _swept_files(study: Study) -> list[Path]:
    """Files that only the values of a sensitivity or an optimisation name."""
    found: list[Path] = []

    def collect(path: str) -> str:
        found.append(study.data_dir / path.replace("\\", "/"))
        return path

    for inputs in (study.sensitivity and study.sensitivity.inputs, study.optimise and study.optimise.inputs):
        map_paths({address: sweep.values for address, sweep in (inputs or {}).items()}, collect)
    return found


class AnalysisSettings(View):
    sensitivity: Sensitivity | None
    swept_files: Annotated[list[Path], _swept_files]
    seek: dict[str, Seek]
    optimise: Optimise | None
    risk: MonteCarlo | None
    output: Output


class AnalysisRecord(Record):
    tables: Tables


class Chosen(Appraised):
    choices: ChoicesRecord | None


class Candidates(AppraisedCases):
    """The run's cases, in groups that can be varied."""

    def __init__(self, batches: EachBatch[Chosen], variants: Variants[Farms], threads: int) -> None:
        super().__init__(batches)
        self.variants, self.threads = variants, threads
        taken = [each.choices.taken for _, each in batches if each.choices]
        self.taken = pl.concat([pl.DataFrame(schema=TAKEN), *taken])

    def of_best_plots(self, count: int) -> pl.DataFrame:
        keys = list(BEST_FIRST)
        ranked = self.table[keys].sort(keys, descending=list(BEST_FIRST.values()), nulls_last=True)
        return self.table.filter(pl.col("plot").is_in(ranked["plot"].unique(maintain_order=True).head(count).implode()))

    def groups(self, table: pl.DataFrame) -> list[CaseGroup]:
        groups = []
        parts = table.partition_by("plot_row", "regions", "scenario", as_dict=True)
        for (batch, regions, scenario), part in parts.items():
            place, keys = Place(self.batches[batch], scenario, json.loads(regions)), part[KEYS]
            taken = keys.join(self.taken, on=KEYS, how="left", maintain_order="left")["combination"].fill_null(0)
            groups.append(CaseGroup(self.variants, place, keys, taken.to_numpy(), self.threads))
        return groups


@stage(per=Per.RUN)
def analysis(
    settings: AnalysisSettings, batches: EachBatch[Chosen], variants: Variants[Farms], threads: Threads
) -> AnalysisRecord:
    """Sensitivity, goal seek, Monte Carlo and optimisation."""
    cases = Candidates(batches, variants, threads)
    tables = _for_the_report(settings.output, cases)
    if len(cases.table):
        tables |= _uncertainty(settings, cases)
        if settings.optimise:
            tables["optimum"] = _optimum(settings.optimise, cases)
    return AnalysisRecord(tables)


def _for_the_report(output: Output, cases: Candidates) -> Tables:
    best = [group for group in cases.groups(cases.of_best_plots(output.report_plots)) if group.study.costs]
    tables = {}
    if best:
        tables["what_if"] = pl.concat([sensitivity.what_if(group) for group in best], how="diagonal")
    if best and not output.cash_flows:
        statements = [each.stored_tables(group.scenario)["cash_flows"] for group in best for each in group.outcomes()]
        tables["cash_flows"] = pl.concat(statements, how="diagonal")
    return tables


def _optimum(settings: Optimise, cases: Candidates) -> pl.DataFrame:
    tables = []
    for group in cases.groups(cases.chosen(settings, "optimise")):
        plots = group.keys.join(cases.table, on=KEYS, maintain_order="left")
        tables.append(optimum(group, settings, plots, METRICS))
    return pl.concat(tables)


def _uncertainty(settings: AnalysisSettings, cases: Candidates) -> Tables:
    tables: Tables = {}
    if settings.sensitivity:
        groups = cases.groups(cases.chosen(settings.sensitivity, "sensitivity"))
        tables |= sensitivity.sensitivity(groups, settings.sensitivity)
    if settings.seek:
        from screening.risk.seek import seek  # scipy.optimize: 0.2 s

        tables["seek"] = pl.concat(
            seek(group, name, goal)
            for name, goal in settings.seek.items()
            for group in cases.groups(cases.chosen(goal, f"seek.{name}"))
        )
    if settings.risk:
        from screening.risk.montecarlo import monte_carlo  # scipy.stats: 0.5 s

        tables |= monte_carlo(cases.groups(cases.chosen(settings.risk, "risk")), settings.risk)
    return tables
