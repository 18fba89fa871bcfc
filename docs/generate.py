"""Writes the two reference pages from the code: python docs/generate.py"""

import json
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from screening import limits, notes
from screening.store import schema
from screening.store.database import describe_queries
from screening.study.settings.devices import CurveFile, DeviceSettings
from screening.study.settings.inputs import Input
from screening.study.settings.study import Study

NOTICE = "<!-- Written by docs/generate.py. Change the code, and run that. -->\n"


def table(heads, rows):
    lines = [heads, ["---"] * len(heads), *rows]
    return "".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def walk(annotation):
    yield annotation
    for inner in () if get_origin(annotation) is Literal else get_args(annotation):
        yield from walk(inner)


def describe(field, sections):
    """A key's default and meaning. Sections that it holds are added to those still to be written."""
    kinds = list(walk(field.annotation))
    words = [f"`{word}`" for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    models = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
    sections += [model for model in models if model not in sections]
    has_keys = any(get_origin(kind) is dict and get_origin(get_args(kind)[0]) is Literal for kind in kinds)
    heading = "Keys" if has_keys else "Beside a number" if float in kinds else "Choices"
    text = field.description + (f" {heading}: {', '.join(words)}." if words else "")
    text += "".join(f" See [{model.__name__}](#{model.__name__.lower()})." for model in models)
    if field.is_required():
        return "" if field is Study.model_fields["name"] else "required", text
    default = round(field.default, 4) if isinstance(field.default, float) else field.default
    is_plain = isinstance(default, int | float | str | tuple) or (isinstance(default, list) and default)
    return f"`{json.dumps(default)}`".replace('"', "") if is_plain else "", text


def study_reference():
    text = (
        "# Study reference\n\nEvery key of a study file. [The study file](study.md) explains how they fit together.\n"
    )
    sections = [Study, Input, DeviceSettings, CurveFile]
    for model in sections:
        model.model_rebuild()
        base = next((each for each in (Input, DeviceSettings) if issubclass(model, each) and model is not each), None)
        inherited = {key: field.description for key, field in base.model_fields.items()} if base else {}
        fields = {key: field for key, field in model.model_fields.items() if inherited.get(key) != field.description}
        also = f" It also takes the keys of [{base.__name__}](#{base.__name__.lower()})." if base else ""
        text += f"\n## {model.__name__}\n\n{model.__doc__}{also}\n\n"
        text += table(
            ["Key", "Default", "Meaning"], ((f"`{key}`", *describe(f, sections)) for key, f in fields.items())
        )
    bounds = (limit for limit in vars(limits).values() if isinstance(limit, limits.Limit))
    text += (
        "\n## Limits\n\nPast one of these, the input is refused. Grids have no size limit, since they are streamed.\n\n"
    )
    return text + table(["At most", "Of"], ((f"{limit.most:,}", limit.what) for limit in bounds))


def table_reference():
    text = "# Tables and queries\n\nWhat `results.duckdb` holds. [Results](results.md) explains how to use it.\n"
    text += "\n## Named queries\n\nRun one with `screening query NAME`, and give a param with `-p NAME=VALUE`. "
    text += "A query about one case takes the best unless its params name another.\n\n"
    text += table(["Name", "Answers"], ((f"`{name}`", answer) for name, answer in describe_queries().items()))
    kinds = (kind for kind in vars(notes).values() if isinstance(kind, notes.NoteKind))
    text += "\n## Note codes\n\nThe `code` and `level` of each row of [notes](#notes).\n\n"
    text += table(["Code", "Level", "Words"], ((f"`{kind.code}`", kind.level, kind.template) for kind in kinds))
    for name, (comment, columns) in schema.tables().items():
        keys = ", ".join(f"`{key}`" for key in columns if key in schema.KEYS)
        rows = ((f"`{key}`", c.unit, c.meaning) for key, c in columns.items() if key not in schema.KEYS)
        text += f"\n## {name}\n\n{comment}{f' Keys: {keys}.' if keys else ''}\n\n"
        text += table(["Column", "Unit", "Meaning"], rows)
    return text


def pages():
    return {"study-reference.md": NOTICE + study_reference(), "tables.md": NOTICE + table_reference()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, "utf-8")
