"""The publish stage."""

import json
import shutil
from pathlib import Path
from typing import Any

import polars as pl

from screening.duck import JOB_MEMORY
from screening.report.page import write_report
from screening.stages.analysis import AnalysisRecord
from screening.stages.declaration import Deliverables, EachBatch, Folder, Per, Threads, stage
from screening.stages.download import Origins
from screening.stages.finance import FinanceRecord
from screening.stages.portfolio import PortfolioRecord
from screening.stages.scenery import SceneryRecord
from screening.stages.takings import TakingsRecord
from screening.stages.yields import YieldsRecord
from screening.store.database import SCHEMA_VERSION, Database
from screening.store.writer import Writer
from screening.study.views import View


class PublishSettings(View):
    name: str
    description: str | None
    currency: str | None
    scenarios: dict[str, dict[str, Any]]


@stage(per=Per.RUN, memory_mb=3000)
def publish(
    settings: PublishSettings,
    yields: YieldsRecord,
    finance: EachBatch[FinanceRecord],
    analysis: AnalysisRecord,
    portfolio: PortfolioRecord | None,
    takings: TakingsRecord | None,
    scenery: SceneryRecord,
    origins: Origins,
    folder: Folder,
    threads: Threads,
) -> Deliverables:
    """Builds results.duckdb and report.html."""
    provenance = origins.provenance
    netcdf, report, results = folder / "yields.nc", folder / "report.html", folder / "results.duckdb"
    shutil.copy2(yields.netcdf, netcdf)
    shutil.copyfile(yields.database, results)
    files: dict[str, list[Path]] = {}
    for _, record in finance:
        for name, paths in record.files.items():
            files.setdefault(name, []).extend(paths)
    scenarios = settings.scenarios or {"base": {}}
    run = {"schema_version": SCHEMA_VERSION, "name": settings.name, "description": settings.description}
    run |= {"currency": settings.currency, "study": provenance.study, "written": provenance.written}
    run |= {"input_hashes": provenance.input_hashes, "versions": provenance.versions}
    with Writer(results, threads) as database:
        for name, paths in files.items():
            database.add_files(name, paths)
        for name, table in (analysis.tables | scenery.tables | (portfolio.tables if portfolio else {})).items():
            database.add(name, table)
        if takings:
            database.add("takings", takings.takings)
        changes = [json.dumps(each) for each in scenarios.values()]
        database.add("scenarios", pl.DataFrame({"scenario": list(scenarios), "settings": changes}))
        database.add("sources", origins.sources())
        database.add("run", pl.DataFrame([run]))
    if not provenance.report:
        return Deliverables([netcdf, results])
    with Database(results, threads=threads, memory_limit=JOB_MEMORY) as finished:
        write_report(finished, report, threads)
    return Deliverables([netcdf, report, results])
