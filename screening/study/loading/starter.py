"""The study that `init` writes, which is also what runs for a bare layer of plots."""

import json
import os
from pathlib import Path
from typing import Any

from screening import shipped
from screening.errors import InputError
from screening.study.json_schema import schema_text
from screening.study.loading.yaml_values import parse_yaml

STUDY, EXAMPLE_PLOTS, SCHEMA = "study.yaml", "plots.geojson", "study.schema.json"
DEFAULTS = (
    "The default study. Unless set otherwise, it takes public data, an example power price, and Europe's costs "
    "wherever a plot lies."
)


def _starter_text(plots: Path) -> str:
    text = (shipped.STARTER / STUDY).read_text("utf-8")
    return text.replace(EXAMPLE_PLOTS, json.dumps(plots.as_posix(), ensure_ascii=False))


def default_study(name: str, plots: Path) -> dict[str, Any]:
    """Its user has not seen the file, so its description says what it assumes."""
    return dict(parse_yaml(_starter_text(plots), name), name=name, description=DEFAULTS)


def write_starter(folder: Path, plots: Path | None) -> list[str]:
    """Writes the study, its schema, and example plots if it has none. Returns their names, the study's last."""
    if plots is None:
        texts = {name: (shipped.STARTER / name).read_text("utf-8") for name in (EXAMPLE_PLOTS, STUDY)}
    else:
        as_named = plots if plots.is_absolute() else Path(os.path.relpath(plots.resolve(), folder.resolve()))
        texts = {STUDY: _starter_text(as_named)}
    if taken := [name for name in texts if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} exists already, and is left as it is. Choose another folder.")
    texts[STUDY] = f"# yaml-language-server: $schema={SCHEMA}\n{texts[STUDY]}"
    if not (folder / SCHEMA).exists():
        texts = {SCHEMA: schema_text()} | texts
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    return list(texts)
