"""A step is one stage on one batch of plots with one set of settings. This is how steps are named and kept."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

DEFAULT_OUT = Path("results")
WORK = ".work"
ROW_GROUP = 122_880  # DuckDB's own, so that it need not regroup the rows
PUBLISHED = ("yields.nc", "report.html", "results.duckdb")


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=str).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Batch:
    """Plots that go through the workflow together. `regions` are the combinations of regions among them."""

    key: str
    regions: list[list[str]]
    bounds: list[float] | None = None

    @property
    def path(self) -> str:
        return f"plots/{self.key}"


@dataclass(frozen=True)
class Step:
    """`needs` holds the paths of earlier steps, by the role that each plays here."""

    stage: str
    key: str
    needs: dict[str, str]
    scenario: str | None = None
    regions: list[str] = field(default_factory=list)
    varied: dict[str, Any] = field(default_factory=dict)

    @property
    def path(self) -> str:
        return f"{self.stage}/{self.key}"


@dataclass
class Plan:
    """All that the jobs of a run need to know. Steps are by path, each after those that it needs.

    `farms[batch][scenario]` are the paths, by stage, of the steps that describe that batch's farms.
    """

    study: dict[str, Any]
    hashes: dict[str, str]
    batches: list[Batch]
    farms: dict[str, dict[str, dict[str, str]]]
    steps: dict[str, Step]
    versions: dict[str, str]
    report: bool = True

    def of_stage(self, stage: str) -> list[Step]:
        return [step for step in self.steps.values() if step.stage == stage]

    def save(self, work: Path) -> None:
        with aside(work / "plan.json") as path:
            path.write_text(json.dumps(asdict(self)))

    @classmethod
    def load(cls, work: Path) -> "Plan":
        values = json.loads((work / "plan.json").read_text())
        values["batches"] = [Batch(**batch) for batch in values["batches"]]
        return cls(**values | {"steps": {path: Step(**step) for path, step in values["steps"].items()}})


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def aside(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes the target only when it is whole."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".partial-{os.getpid()}-{target.name}")
    remove(partial)
    try:
        yield partial
        if not (partial.is_dir() and target.is_dir()):  # else the job of a killed run got there first
            partial.replace(target)
    finally:
        remove(partial)


def save_outputs(folder: Path, outputs: Mapping[str, Any]) -> None:
    """Tables as Parquet, labelled arrays as NetCDF."""
    folder.mkdir(exist_ok=True)
    for name, value in outputs.items():
        if hasattr(value, "write_parquet"):
            value.write_parquet(
                folder / f"{name}.parquet", compression="lz4", statistics=False, row_group_size=ROW_GROUP
            )
        else:
            value.to_netcdf(folder / f"{name}.nc", engine="netcdf4")


class Saved(Mapping[str, Any]):
    """A step's outputs, each read when it is first asked for."""

    def __init__(self, folder: Path) -> None:
        self.files = {path.stem: path for path in sorted(folder.iterdir()) if path.suffix in (".parquet", ".nc")}
        self.loaded: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self.loaded:
            path = self.files[name]
            if path.suffix == ".nc":
                import xarray as xr

                self.loaded[name] = xr.load_dataset(path, engine="netcdf4")
            else:
                import polars as pl

                self.loaded[name] = pl.read_parquet(path, glob=False)
        return self.loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self.files

    def __iter__(self) -> Iterator[str]:
        return iter(self.files)

    def __len__(self) -> int:
        return len(self.files)
