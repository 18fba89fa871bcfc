"""The finance job: a batch's results in every scenario."""

from pathlib import Path

import polars as pl

from screening.pipeline.appraise import appraise, by_region
from screening.pipeline.runner import Runner
from screening.pipeline.steps import Step, save_outputs


def finance(runner: Runner, step: Step, folder: Path) -> None:
    batch = next(batch for batch in runner.plan.batches if batch.path == step.needs["plots"])
    for number, (scenario, _, farms) in enumerate(runner.farms(batch)):
        found: dict[str, list[pl.DataFrame]] = {}
        for regions, group in by_region(farms):
            with runner.file.locating(scenario, regions):
                for name, pieces in appraise(runner.file.variant(scenario, regions), group, scenario).items():
                    found.setdefault(name, []).extend(pieces)
        save_outputs(
            folder,
            {f"{name}-{number:04}": pl.concat(pieces, how="diagonal_relaxed") for name, pieces in found.items()},
        )
