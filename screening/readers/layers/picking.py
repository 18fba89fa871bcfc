"""Which files of an archive are the layer that a study means."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import polars as pl

from screening.errors import InputError, listing
from screening.notes import FILE_SAYS, Note
from screening.readers.files import GRID_FORMATS, data_files, format_of, matches, reading
from screening.study.settings.inputs import Input

Merit = Callable[[Path], int]
"""How well a table would serve; 0 if it cannot."""


class Picked(NamedTuple):
    files: list[Path]
    notes: list[Note]


def is_layer(path: Path) -> bool:
    kind = format_of(path)
    if kind == "parquet":
        with reading(path):
            return "geo" in pl.read_parquet_metadata(path)
    return kind == "layer"


def pick_files(settings: Input, merit: Merit) -> Picked:
    """Of several files in an archive, `layer` picks one, or else those that cannot be meant are passed over."""
    picked = Picked([], [])
    is_alone = len(settings.file) == 1 and settings.file[0].is_file()
    for path in (path for pattern in settings.file for path in matches(pattern)):
        inner = data_files([path])
        if is_alone and (named := [file for file in inner if file.stem == settings.layer]):
            inner = named
        elif len(inner) > 1:
            likeliest = _likeliest(inner, merit)
            is_one = len(likeliest) == 1 or path.suffix.lower() == ".kmz"  # whose files are parts of one map
            if is_alone and (settings.layer is not None or not is_one):
                raise InputError(f"{path} holds the layers {listing(p.stem for p in inner)}. Choose one with `layer`.")
            if others := [file.name for file in inner if file not in likeliest]:
                what = f"{listing(file.name for file in likeliest)} is read, and not {listing(others, 5)}"
                picked.notes.append(FILE_SAYS(path.name, what=what))
            inner = likeliest
        picked.files.extend(inner)
    return picked


def _likeliest(files: list[Path], merit: Merit) -> list[Path]:
    def score(path: Path) -> int:
        try:
            return 0 if format_of(path) in GRID_FORMATS else 1 if is_layer(path) else merit(path)
        except InputError:  # such as a page of notes, which is no table at all
            return 0

    scores = [score(path) for path in files]
    best = max(scores)
    if best == 0:
        return files
    return [path for path, own in zip(files, scores, strict=True) if own == best]
