"""A step is one stage at one place. The plan lists the steps of a run."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from screening.workflow.folder import SIDE_OUT, WORK, aside


@dataclass(frozen=True)
class Step:
    """`needs` are the paths of earlier steps. `place` is one of the places that share this step, as a mapping."""

    stage: str
    key: str
    needs: list[str]
    place: dict[str, Any]

    @property
    def path(self) -> str:
        return f"{self.stage}/{self.key}"


@dataclass(frozen=True)
class Rule:
    """What Snakemake needs to know of a stage."""

    name: str
    memory_mb: int
    parallel: bool
    local: bool


@dataclass
class Plan:
    """All that the jobs of a run need to know. It is plain data, so that Snakemake reads it without the engine.

    `steps` are by path, each after those that it needs, and the last is the target. `paths` are by stage and place.
    `premises`, `found` and `sought` tell a later run whether the plan still holds.
    `done` are the steps that were whole when the run began. A run `on_the_side` shares the steps of the output folder,
    but leaves its results alone, and removes none of its steps. Results that are not `lasting` go with the process.
    """

    study: dict[str, Any]
    hashes: dict[str, str]
    found: dict[str, list[list[str]]]
    batches: list[dict[str, Any]]
    rules: list[Rule]
    steps: dict[str, Step]
    paths: dict[str, str | None]
    report: bool
    premises: str
    sought: dict[str, str | None]
    done: list[str] = field(default_factory=list)
    on_the_side: bool = False
    lasting: bool = True

    @property
    def target(self) -> str:
        return list(self.steps)[-1]

    @property
    def folders(self) -> set[str]:
        """The paths of the steps, and of the plots that they read."""
        return {path for step in self.steps.values() for path in (step.path, *step.needs)}

    def receipt_folder(self, work: Path) -> Path:
        """Where delivery is recorded. The published files go into its parent."""
        return work / SIDE_OUT / WORK if self.on_the_side else work

    def of_stage(self, stage: str) -> list[Step]:
        return [step for step in self.steps.values() if step.stage == stage]

    def save(self, work: Path) -> None:
        with aside(work / "plan.json") as path:
            path.write_text(json.dumps(self, default=vars))

    @classmethod
    def load(cls, work: Path) -> "Plan":
        values = json.loads((work / "plan.json").read_text())
        values["rules"] = [Rule(**rule) for rule in values["rules"]]
        values["steps"] = {path: Step(**step) for path, step in values["steps"].items()}
        return cls(**values)
