"""Runs the steps of a plan."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from screening.download.cache import services_folder
from screening.stages import STAGES
from screening.stages.declaration import Batch, Deliverables, Place, Record
from screening.stages.download import Origins
from screening.stages.plots import PlotsRecord
from screening.study.loading.confinement import real
from screening.study.loading.variants import StudyFile
from screening.study.settings.study import Study
from screening.workflow.batches import as_batch
from screening.workflow.delivery import deliver
from screening.workflow.fingerprints import Hashes
from screening.workflow.folder import aside
from screening.workflow.graph import Graph, batch_path, place_of
from screening.workflow.records import load_record, save_record
from screening.workflow.seals import seal_step
from screening.workflow.steps import Plan, Step

HELD = 20  # records and bundles that stay in memory, for the scenarios and variants that share them


def _study_of(plan: Plan, work: Path) -> StudyFile:
    """The jobs of a packed study may also read downloads. Its own paths were checked without that leave."""
    file = StudyFile(**plan.study)
    if file.bounds is None:
        return file
    folders = [*file.bounds["folders"], str(real(work)), str(real(services_folder()))]
    return replace(file, bounds=file.bounds | {"folders": folders})


class Runner:
    def __init__(self, plan: Plan, work: Path, threads: int = 1) -> None:
        self.work, self.threads = work, threads
        self.folder: Path | None = None
        self.receipt_folder, self.lasting = plan.receipt_folder(work), plan.lasting
        self.graph = Graph(_study_of(plan, work), Hashes(known=plan.hashes, found=plan.found), plan.report)
        self.graph.batches = [Batch(**batch) for batch in plan.batches]
        self.graph.steps, self.graph.paths = dict(plan.steps), dict(plan.paths)
        self.own_batches: dict[str, PlotsRecord] = {}  # those that a variant has made of some plots
        self._held: OrderedDict[str, Any] = OrderedDict()

    def run(self, step: Step) -> None:
        """Computes a step and keeps it in the work folder."""
        with aside(self.work / step.path) as self.folder:
            self.folder.mkdir()
            record = self.compute(step)
            save_record(record, self.folder)
            if isinstance(record, Deliverables):
                deliver(record.files, self.receipt_folder, step.path, self.lasting)
            seal_step(self.folder, step.key)
        if len(self.graph.batches) > 1:  # the next step is seldom of the same batch
            self._held.clear()

    def run_path(self, path: str, threads: int) -> None:
        self.threads = threads
        self.run(self.graph.steps[path])

    def compute(self, step: Step) -> Record:
        stage, place = next(stage for stage in STAGES if stage.name == step.stage), place_of(step)
        with self.graph.file.locating(place.scenario, place.regions):
            return stage.function(**self.graph.arguments(stage, place).value(self))

    def load(self, kind: type[Record], path: str) -> Record:
        """A step outside the plan, which a variant has asked for, is computed here and not kept."""
        if path in self.own_batches:
            return self.own_batches[path]
        if (self.work / path).is_dir():
            return self.shared(path, lambda: load_record(kind, self.work / path))
        return self.shared(path, lambda: self.compute(self.graph.steps[path]))

    def shared(self, key: str, make: Callable[[], Any]) -> Any:
        if key not in self._held:
            self._held[key] = make()
            if len(self._held) > HELD:
                self._held.popitem(last=False)
        self._held.move_to_end(key)
        return self._held[key]

    def read(self, kind: Any, place: Place) -> Any:
        """What a stage would get for a parameter of this type."""
        return self.graph.bind(kind, place).value(self)

    def sources(self) -> pl.DataFrame:
        """The table of that name, once the downloads have run."""
        return self.read(Origins, Place()).sources()

    def variants(self, kind: Any) -> "RunVariants":
        return RunVariants(self, kind)


@dataclass(frozen=True)
class RunVariants:
    """The `Variants` of stages/declaration.py."""

    runner: Runner
    kind: Any

    def study(self, place: Place) -> Study:
        return self.runner.graph.study(place)

    def reruns(self, place: Place) -> bool:
        graph = self.runner.graph
        return bool(place.varied) and graph.scenario_settings(place) != graph.scenario_settings(
            replace(place, varied={})
        )

    def at(self, place: Place, plots: Sequence[str] | None = None) -> Any:
        assert place.batch is not None
        if not self.reruns(place):
            place = Place(place.batch, place.scenario, place.batch.regions[0])
        elif plots is not None:
            whole: PlotsRecord = self.runner.read(PlotsRecord, place)
            some = whole.take(np.flatnonzero(whole.table["plot"].is_in(plots)))
            batch = as_batch(some)
            self.runner.own_batches[batch_path(batch)] = some
            place = replace(place, batch=batch)
        return self.runner.read(self.kind, place)
