"""Keeps a record in a folder: tables as Parquet, Datasets as NumPy arrays, and a list of them as JSON."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import polars as pl
import xarray as xr

from screening.stages.declaration import Record
from screening.store.writer import write_parquet
from screening.workflow.arrays import load_dataset, save_dataset

CONTENTS = "record.json"
R = TypeVar("R", bound=Record)


def save_record(record: Record, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    contents = {field.name: _save(getattr(record, field.name), folder, field.name) for field in fields(record)}
    (folder / CONTENTS).write_text(json.dumps(contents))


def load_record(kind: type[R], folder: Path) -> R:
    contents = json.loads((folder / CONTENTS).read_text())
    return kind.deferred(lambda name: _load(contents[name], folder))


def _save(value: Any, folder: Path, stem: str) -> tuple[str, Any]:
    """Writes a value, and returns its form and where it is."""
    if isinstance(value, pl.DataFrame):
        write_parquet(value, folder / f"{stem}.parquet")
        return "table", f"{stem}.parquet"
    if isinstance(value, xr.Dataset):
        save_dataset(value, folder / f"{stem}.arrays")
        return "dataset", f"{stem}.arrays"
    if isinstance(value, Path):
        return "file", str(value.relative_to(folder))
    if isinstance(value, dict):
        return "dict", {key: _save(item, folder, f"{stem}-{i}") for i, (key, item) in enumerate(value.items())}
    if isinstance(value, list):
        return "list", [_save(item, folder, f"{stem}-{i}") for i, item in enumerate(value)]
    if value is None:
        return "none", None
    raise TypeError(f"The field {stem} of a record cannot hold a {type(value).__name__}.")


def _load(entry: tuple[str, Any], folder: Path) -> Any:
    form, where = entry
    if form == "table":
        return pl.read_parquet(folder / where, glob=False)
    if form == "dataset":
        return load_dataset(folder / where)
    if form == "file":
        return folder / where
    if form == "dict":
        return {key: _load(item, folder) for key, item in where.items()}
    return [_load(item, folder) for item in where] if form == "list" else None
