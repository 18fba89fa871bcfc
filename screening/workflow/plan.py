"""From a study to the steps of its run."""

from dataclasses import asdict
from pathlib import Path

from screening.readers import files
from screening.stages import STAGES
from screening.stages.common import checks
from screening.stages.common.quotas import Quotas
from screening.stages.declaration import Batch, Place
from screening.stages.plots import PlotsRecord, PlotsSettings, all_plots
from screening.study.loading.variants import StudyFile
from screening.workflow import batches
from screening.workflow.fingerprints import HASHES, Hashes, digest
from screening.workflow.folder import aside, remove
from screening.workflow.graph import Graph, batch_path
from screening.workflow.records import load_record, save_record
from screening.workflow.seals import is_whole, seal_step
from screening.workflow.steps import Plan, Rule
from screening.workflow.unchanged import premises


def make_plan(file: StudyFile, work: Path, report: bool = True) -> Plan:
    """Checks the whole study, and writes the batches of plots."""
    return plan_with(new_graph(file, work, report), work)


def new_graph(file: StudyFile, work: Path, report: bool) -> Graph:
    return Graph(file, Hashes(work / HASHES), report)


def plan_with(graph: Graph, work: Path) -> Plan:
    file = graph.file
    from_the_start = premises(file, graph.report)
    with file.locating():
        plots = batches.with_regions(_all_plots(graph, work), file.base)
        checks.check_size(file.base, plots.table)
        graph.batches = _batches(graph, plots, work)
    every_regions = {tuple(regions): regions for batch in graph.batches for regions in batch.regions}
    quotas = Quotas(plots.table)
    for scenario in file.scenarios:
        for regions in every_regions.values():
            with file.locating(scenario, regions):
                study = graph.study(Place(None, scenario, regions))
                checks.check_variant(study, file.base, plots.table)
                quotas.add(study, regions)
    for stage in STAGES:
        for place in graph.places(stage):
            graph.path(stage, place)
    graph.hashes.save()
    return Plan(
        study=asdict(file),
        hashes=graph.hashes.used,
        found=graph.hashes.found,
        batches=[asdict(batch) for batch in graph.batches],
        rules=[Rule(stage.name, stage.memory_mb, stage.parallel, stage.local) for stage in STAGES],
        steps=graph.steps,
        paths=graph.paths,
        report=graph.report,
        premises=from_the_start,
        sought=dict(files.sought),
    )


def _write(plots: PlotsRecord, folder: Path) -> None:
    remove(folder)
    with aside(folder) as partial:
        save_record(plots, partial)
        seal_step(partial, folder.name)


def _all_plots(graph: Graph, work: Path) -> PlotsRecord:
    if not is_whole(folder := work / graph.plots_path, thorough=True):
        _write(all_plots(PlotsSettings.of(graph.file.base)), folder)
    return load_record(PlotsRecord, folder)


def _batches(graph: Graph, plots: PlotsRecord, work: Path) -> list[Batch]:
    def settings_of(regions: list[str]) -> str:
        return digest([graph.scenario_settings(Place(None, scenario, regions)) for scenario in graph.file.scenarios])

    found = []
    for some in batches.split(plots, settings_of, graph.file.base.output.batch_plots):
        found.append(batches.as_batch(some))
        if not is_whole(folder := work / batch_path(found[-1]), thorough=True):
            _write(some, folder)
    return found
