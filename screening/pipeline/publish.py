"""The publish job: builds the database and the report aside, and only then renames them into place."""

import json
import os
import shutil
from pathlib import Path

import polars as pl

from screening.duck import JOB_MEMORY
from screening.pipeline.runner import Runner
from screening.pipeline.steps import PUBLISHED, Saved, Step, remove
from screening.report.page import write_report
from screening.store.database import SCHEMA_VERSION, Database
from screening.store.writer import Writer


def publish(runner: Runner, step: Step, folder: Path) -> None:
    start, out, study = runner.work / step.needs["yields"], runner.work.parent, runner.file.base
    shutil.copyfile(start / "start.duckdb", folder / "results.duckdb")
    shutil.copy2(start / "yields.nc", folder / "yields.nc")
    run = {"name": study.name, "description": study.description, "currency": study.currency}
    run |= {
        "study": json.dumps(study.model_dump(warnings=False), default=str),
        "written": json.dumps(runner.file.written),
    }
    run |= {"input_hashes": json.dumps(runner.plan.hashes), "versions": json.dumps(runner.plan.versions)}
    with Writer(folder / "results.duckdb", runner.threads) as database:
        for name, files in runner.finance_files().items():
            database.add_files(name, files)
        for name, table in Saved(runner.work / step.needs["analysis"]).items():
            database.add(name, table)
        database.add(
            "scenarios",
            pl.DataFrame(
                {
                    "scenario": runner.file.scenarios,
                    "settings": [json.dumps(study.scenarios.get(name, {})) for name in runner.file.scenarios],
                }
            ),
        )
        database.add("run", pl.DataFrame([run | {"schema_version": SCHEMA_VERSION}]))
    if runner.plan.report:
        with Database(folder / "results.duckdb", threads=runner.threads, memory_limit=JOB_MEMORY) as finished:
            write_report(finished, folder / "report.html")
    names = [name for name in PUBLISHED if (folder / name).exists()]
    for name in names:  # on the disk before the rename, in case the power fails
        with (folder / name).open("rb+") as file:
            os.fsync(file.fileno())
    for earlier in folder.parent.iterdir():  # these no longer describe what is published
        if earlier != folder:
            remove(earlier)
    (out / "results.duckdb.wal").unlink(missing_ok=True)  # a viewer's log belongs to the old file
    for name in names:
        (folder / name).replace(out / name)
