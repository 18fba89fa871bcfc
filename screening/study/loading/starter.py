"""The study that `init` writes, which is also what runs for a bare layer of plots."""

import json
import os
from pathlib import Path

from screening import shipped
from screening.errors import InputError
from screening.study.json_schema import schema_text

STUDY, EXAMPLE_PLOTS, SCHEMA = "study.yaml", "plots.geojson", "study.schema.json"


def starter_text(plots: Path) -> str:
    text = (shipped.STARTER / STUDY).read_text("utf-8")
    return text.replace(EXAMPLE_PLOTS, json.dumps(plots.as_posix(), ensure_ascii=False))


def write_starter(folder: Path, plots: Path | None) -> list[str]:
    """Writes the study, its schema, and example plots if it has none. Returns their names, the study's last."""
    if plots is None:
        texts = {name: (shipped.STARTER / name).read_text("utf-8") for name in (EXAMPLE_PLOTS, STUDY)}
    else:
        texts = {
            STUDY: starter_text(
                plots if plots.is_absolute() else Path(os.path.relpath(plots.resolve(), folder.resolve()))
            )
        }
    if taken := [name for name in texts if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} exists already, and is left as it is. Choose another folder.")
    texts[STUDY] = f"# yaml-language-server: $schema={SCHEMA}\n{texts[STUDY]}"
    if not (folder / SCHEMA).exists():
        texts = {SCHEMA: schema_text()} | texts
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    return list(texts)
