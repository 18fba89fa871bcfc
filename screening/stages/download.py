"""The download stage.

No other stage knows of services. The workflow gives each its settings with this stage's files filled in.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import polars as pl
import shapely
from pydantic import BaseModel

from screening.download.cache import Piece, obtain, sha256
from screening.download.cover import Area
from screening.download.failures import DownloadError
from screening.download.hosts import public
from screening.download.request import Request, Service
from screening.errors import SettingError
from screening.siting.plots import places
from screening.stages.common.sources import SOURCES
from screening.stages.declaration import Bundle, EachBatch, EachScenario, Folder, Provenance, Record, stage
from screening.stages.plots import PlotsRecord
from screening.study.settings.inputs import Served
from screening.study.settings.study import Study
from screening.study.views import View


def served(node: Any, address: str = "") -> Iterator[tuple[str, Served]]:
    """The sources within a study or a view that name a service, by address."""
    if isinstance(node, Served) and node.service:
        yield address, node
    for key, child in _children(node).items():
        yield from served(child, f"{address}.{key}".removeprefix("."))


def _children(node: Any) -> dict[str, Any]:
    if isinstance(node, BaseModel | View):
        return vars(node)
    return node if isinstance(node, dict) else {}


def requests_of(study: Study) -> dict[str, Request]:
    return {address: Request.of(source) for address, source in served(study)}


def service_of(request: Request) -> Service:
    from screening.download.services import SERVICES  # with requests, which most runs do not need

    return SERVICES[request.service]


class DownloadSettings(View):
    requests: Annotated[dict[str, Request], requests_of]


class DownloadRecord(Record):
    files: dict[str, list[Path]]  # by request
    sources: pl.DataFrame  # rows of the table of that name


class Origins(Bundle):
    provenance: Provenance
    downloads: EachBatch[EachScenario[DownloadRecord | None]]

    def sources(self) -> pl.DataFrame:
        """The table of that name."""
        tables = [pl.DataFrame(json.loads(self.provenance.atlas_sources), SOURCES)]
        tables += [record.sources for _, scenarios in self.downloads for _, record in scenarios if record]
        return pl.concat(tables).unique().sort(*SOURCES)


@stage(when=requests_of, memory_mb=3000, local=True)
def download(settings: DownloadSettings, batch: PlotsRecord, folder: Folder) -> DownloadRecord:
    """What the plots need of each service, through the user's cache, as files that the readers take."""
    files, rows = {}, []
    for address, request in settings.requests.items():
        service, pieces = service_of(request), pieces_for(address, request, batch.table)
        service.limit.check(len(pieces), address)
        paths = [piece.path for piece in pieces]
        # An analysis writes the files of all its variants into one folder.
        mark = hashlib.sha256(repr((request, [path.name for path in paths])).encode()).hexdigest()[:8]
        with _blaming(address):
            obtain(pieces, f"{address} from {request.service}")
            files[repr(request)] = service.assemble(request, paths, folder / f"{request.service}-{mark}")
        about = {"input": address, "origin": request.service, "credit": service.credit, "licence": service.licence}
        rows += [about | {"file": p.path.name, "url": public(p.url), "sha256": sha256(p.path)} for p in pieces]
    return DownloadRecord(files, pl.DataFrame(rows, SOURCES))


def pieces_for(address: str, request: Request, plots: pl.DataFrame) -> list[Piece]:
    shapes = places(plots)
    if (unplaced := shapely.is_missing(shapes)).any():
        name = plots["plot"][int(unplaced.argmax())]
        problem = f'needs the position of every plot, and "{name}" has none. Give it an outline, or lon and lat.'
        raise SettingError(f"{address}.service", problem)
    return service_of(request).pieces(request, Area(shapes, plots["lon"].to_numpy(), plots["lat"].to_numpy()))


@contextmanager
def _blaming(address: str) -> Iterator[None]:
    try:
        yield
    except DownloadError as error:
        raise SettingError(address, f"cannot be read: {error}") from None


def with_files(node: Any, record: DownloadRecord) -> Any:
    """A view in which each source that names a service has the files that came from it."""
    changes = {key: with_files(child, record) for key, child in _children(node).items() if any(served(child))}
    if isinstance(node, Served) and node.service:
        changes["file"] = record.files[repr(Request.of(node))]
    if isinstance(node, BaseModel):
        return node.model_copy(update=changes)
    return node | changes if isinstance(node, dict) else replace(node, **changes)
