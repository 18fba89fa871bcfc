"""From what the stages declare to their steps: for each parameter, its part of the key and its value, side by side."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from types import UnionType
from typing import Any, NamedTuple, Protocol, get_args, get_origin, get_type_hints

from screening.download.atlas_files import fetch_on_first_use
from screening.stages import STAGES
from screening.stages.common.sources import atlas_sources
from screening.stages.declaration import (
    Batch,
    Bundle,
    EachBatch,
    EachRegion,
    EachScenario,
    Folder,
    InRegions,
    Nearby,
    Per,
    Place,
    Provenance,
    Record,
    Stage,
    Threads,
    Variants,
)
from screening.stages.download import DownloadRecord, served, with_files
from screening.stages.plots import PlotsRecord, PlotsSettings
from screening.study.loading.variants import StudyFile
from screening.study.settings.study import Study
from screening.study.views import View
from screening.workflow import compiling
from screening.workflow.batches import within
from screening.workflow.fingerprints import Hashes, code_key, digest, fingerprint, versions
from screening.workflow.steps import Step


class Job(Protocol):
    """What supplies the values of parameters."""

    threads: int
    folder: Path | None

    def load(self, kind: type[Record], path: str) -> Record: ...
    def shared(self, key: str, make: Callable[[], Any]) -> Any: ...
    def variants(self, kind: Any) -> Variants[Any]: ...


class Argument(NamedTuple):
    """`identity` goes into the key, and `needs` are the paths of the records that the value is made from."""

    identity: Any
    needs: list[str]
    value: Callable[[Job], Any]


class Lazily:
    """Each item is made when it is reached, so that few are in memory at once."""

    def __init__(self, make: Callable[[Any], Any], items: list[Any]) -> None:
        self.make, self.items = make, items

    def __iter__(self) -> Iterator[Any]:
        return map(self.make, self.items)


def place_of(step: Step) -> Place:
    batch = step.place["batch"]
    return Place(**step.place | {"batch": batch and Batch(**batch)})


def batch_path(batch: Batch) -> str:
    return f"plots/{batch.key}"


class Graph:
    """Works out steps as they are asked for, each after those that it needs."""

    def __init__(self, file: StudyFile, hashes: Hashes, report: bool = True) -> None:
        fetch_on_first_use()
        compiling.prepare()
        self.file, self.hashes, self.report = file, hashes, report
        self.batches: list[Batch] = []
        self.steps: dict[str, Step] = {}
        self.paths: dict[str, str | None] = {}
        self._studies: dict[str, Study] = {}
        self._views: dict[tuple[type, str], tuple[View, str]] = {}

    def learn_from(self, other: "Graph") -> None:
        """Takes over the settings that another graph of the same study has worked out."""
        self._studies |= other._studies
        self._views |= other._views

    # Settings

    def study(self, place: Place) -> Study:
        if (name := _variant(place)) not in self._studies:
            self._studies[name] = self.file.variant(place.scenario, place.regions, place.varied)
        return self._studies[name]

    def view(self, kind: type[View], place: Place) -> tuple[View, str]:
        """Some settings, and their digest."""
        if (name := (kind, _variant(place))) not in self._views:
            study = self.study(place)
            with self.file.locating(place.scenario, place.regions):
                settings = kind.of(study)
                self._views[name] = settings, digest(fingerprint(settings, self.hashes))
        return self._views[name]

    def scenario_settings(self, place: Place) -> list[tuple[str, str]]:
        """The digests of all settings that the stages of one scenario read. Places that agree in them share steps."""
        stages = [stage for stage in STAGES if stage.per is Per.SCENARIO and stage.when(self.study(place))]
        return [(stage.name, self.view(kind, place)[1]) for stage in stages for kind in _views_in(stage.reads.values())]

    @property
    def plots_path(self) -> str:
        return f"plots/{digest(code_key(), self.view(PlotsSettings, Place())[1])}"

    # Steps

    def places(self, stage: Stage) -> list[Place]:
        """Where a stage runs."""
        if stage.per is Per.RUN:
            return [Place()]
        batches = [Place(batch) for batch in self.batches]
        return batches if stage.per is Per.BATCH else [inner for place in batches for inner in self._scenarios(place)]

    def path(self, stage: Stage, place: Place) -> str | None:
        """That of a stage's step, or None where the study does not have the stage."""
        if stage.per is not Per.SCENARIO:
            place = Place(place.batch if stage.per is Per.BATCH else None)
        elif place.scenario is None:
            raise TypeError(f"The record of {stage.name} can only be read for one batch and scenario.")
        name = digest(stage.name, place.batch and place.batch.key, _variant(place))
        if name not in self.paths:
            self.paths[name] = self._add_step(stage, place) if stage.when(self.study(place)) else None
        return self.paths[name]

    def _add_step(self, stage: Stage, place: Place) -> str:
        arguments = self.arguments(stage, place)
        key = digest(code_key(), stage.name, arguments.identity)
        step = Step(stage.name, key, sorted(set(arguments.needs)), asdict(place))
        return self.steps.setdefault(step.path, step).path

    def arguments(self, stage: Stage, place: Place) -> Argument:
        """All the parameters of a stage, as one whose value is a dict."""
        return self._named(stage.reads, place, stage)

    # Parameters, by their type

    def bind(self, kind: Any, place: Place, stage: Stage | None = None) -> Argument:
        if kind is Threads:
            return Argument(None, [], lambda job: job.threads)
        if kind is Folder:
            return Argument(None, [], lambda job: job.folder)
        if kind is Provenance:
            return self._provenance()
        if get_origin(kind) is not None:
            return self._generic(get_origin(kind), get_args(kind)[0], place, stage)
        if issubclass(kind, View):
            return self._settings(kind, place)
        if issubclass(kind, Record):
            return self._record(kind, place)
        if issubclass(kind, Bundle):
            fields = self._named(_fields(kind), place, stage)
            key = digest(kind.__name__, fields.identity)
            return Argument(key, fields.needs, lambda job: job.shared(key, lambda: kind(**fields.value(job))))
        raise TypeError(f"A stage cannot read a {kind.__name__}. stages/declaration.py lists what it can.")

    def _settings(self, kind: type[View], place: Place) -> Argument:
        """Where they name a service, the stage follows the download, and finds its files in them."""
        settings, identity = self.view(kind, place)
        if place.batch is None or place.scenario is None or not any(served(settings)):
            return Argument(identity, [], lambda _: settings)
        files = self._record(DownloadRecord, place)
        return Argument([identity, files.identity], files.needs, lambda job: with_files(settings, files.value(job)))

    def _generic(self, origin: Any, inner: Any, place: Place, stage: Stage | None) -> Argument:
        if origin is UnionType:
            return self._record(inner, place, optional=True)
        if origin is Variants:
            return self._variants(inner)
        if origin is EachScenario:
            return self._each(inner, self._scenarios(place), "scenario", lambda at, value: (at.scenario, value))
        if origin is EachRegion and place.batch:
            places = [replace(place, regions=regions) for regions in place.batch.regions]
            return self._each(inner, places, "regions", self._in_regions)
        if origin in (EachBatch, Nearby):
            batches = self.batches if origin is EachBatch else self._nearby(place, stage)
            places = [replace(place, batch=each, regions=each.regions[0] if place.scenario else []) for each in batches]
            return self._each(inner, places, "batch", lambda at, value: (at.batch, value))
        raise TypeError(f"A stage cannot read a {origin.__name__} here. stages/declaration.py lists what it can.")

    def _named(self, kinds: Mapping[str, Any], place: Place, stage: Stage | None) -> Argument:
        parts = {name: self.bind(kind, place, stage) for name, kind in kinds.items()}
        return Argument(
            {name: part.identity for name, part in parts.items()},
            [path for part in parts.values() for path in part.needs],
            lambda job: {name: part.value(job) for name, part in parts.items()},
        )

    def _record(self, kind: type[Record], place: Place, optional: bool = False) -> Argument:
        if kind is PlotsRecord:
            paths = [batch_path(place.batch) if place.batch else self.plots_path]
        else:
            paths = [path for stage in STAGES if stage.returns is kind and (path := self.path(stage, place))]
        if optional and not paths:
            return Argument(None, [], lambda _: None)
        if len(paths) != 1:
            raise TypeError(f"{len(paths)} stages of this study return a {kind.__name__}, but one must.")
        return Argument(paths[0], paths, lambda job: job.load(kind, paths[0]))

    def _each(self, kind: Any, places: list[Place], label: str, item: Callable[[Place, Any], Any]) -> Argument:
        """`label` is the field of a place that tells the items apart."""
        parts = [(place, self.bind(kind, place)) for place in places]
        return Argument(
            [(getattr(place, label), part.identity) for place, part in parts],
            [path for _, part in parts for path in part.needs],
            lambda job: Lazily(lambda pair: item(pair[0], pair[1].value(job)), parts),
        )

    def _in_regions(self, place: Place, value: Any) -> InRegions[Any]:
        return InRegions(place.regions, value, partial(self.file.locating, place.scenario, place.regions))

    def _scenarios(self, place: Place) -> list[Place]:
        """A batch's regions agree on all that the stages of one scenario read, so the first stand for all."""
        regions = place.batch.regions[0] if place.batch else []
        return [replace(place, scenario=scenario, regions=regions) for scenario in self.file.scenarios]

    def _nearby(self, place: Place, stage: Stage | None) -> list[Batch]:
        assert stage is not None and place.batch is not None
        reach_km = stage.reach_km(self.study(place))
        return [] if reach_km is None else [other for other in self.batches if within(place.batch, other, reach_km)]

    def _variants(self, kind: Any) -> Argument:
        planned = self.bind(EachBatch[EachScenario[kind]], Place())
        settings = {key: value for key, value in self.file.values.items() if key not in ("name", "description")}
        identity = digest(planned.identity, settings, self.file.sets, sorted(self.hashes.used.items()))
        return Argument(identity, planned.needs, lambda job: job.variants(kind))

    def _provenance(self) -> Argument:
        every_regions = {tuple(regions): regions for batch in self.batches for regions in batch.regions}
        places = [Place(None, name, regions) for name in self.file.scenarios for regions in every_regions.values()]
        provenance = Provenance(
            study=json.dumps(self.file.base.model_dump(warnings=False), default=str),
            written=json.dumps(self.file.written),
            input_hashes=json.dumps(self.hashes.used),
            versions=json.dumps(versions()),
            atlas_sources=json.dumps(atlas_sources(map(self.study, places), self.hashes.used)),
            report=self.report,
        )
        return Argument(asdict(provenance), [], lambda _: provenance)


@cache
def _fields(bundle: type) -> dict[str, Any]:
    return get_type_hints(bundle)


def _variant(place: Place) -> str:
    return digest(place.scenario, place.regions, dict(place.varied))


def _views_in(kinds: Iterable[Any]) -> Iterator[type[View]]:
    for kind in kinds:
        if isinstance(kind, type) and issubclass(kind, View):
            yield kind
        elif isinstance(kind, type) and issubclass(kind, Bundle):
            yield from _views_in(_fields(kind).values())
        else:
            yield from _views_in(get_args(kind))
