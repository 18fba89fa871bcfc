"""The finance job: a batch's results in every scenario."""

from pathlib import Path

import polars as pl

from screening.pipeline.appraise import appraise, by_region
from screening.pipeline.runner import Runner
from screening.pipeline.steps import Step, save_outputs

HELD_ROWS = 500_000  # scenarios share a file up to this size, since DuckDB is slow to load many small ones


def finance(runner: Runner, step: Step, folder: Path) -> None:
    batch = next(batch for batch in runner.plan.batches if batch.path == step.needs["plots"])
    found: dict[str, list[pl.DataFrame]] = {}
    for number, (scenario, _, farms) in enumerate(runner.farms(batch), 1):
        for regions, group in by_region(farms):
            with runner.file.locating(scenario, regions):
                for name, pieces in appraise(runner.file.variant(scenario, regions), group, scenario).items():
                    found.setdefault(name, []).extend(pieces)
        held = sum(len(piece) for pieces in found.values() for piece in pieces)
        if held > HELD_ROWS or number == len(runner.file.scenarios):
            for name in list(found):
                save_outputs(folder, {f"{name}-{number:04}": pl.concat(found.pop(name), how="diagonal_relaxed")})
