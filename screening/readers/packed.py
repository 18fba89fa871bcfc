"""Opens a study, which may be packed with its inputs into one zip file, or be a bare layer of plots."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from screening import atlas, shipped
from screening.errors import InputError
from screening.readers.files import format_of, matches, unpacked
from screening.study.loading import confinement
from screening.study.loading.confinement import Bounds, real
from screening.study.loading.inheritance import load_study, plain_values
from screening.study.loading.paths import map_paths
from screening.study.loading.starter import STUDY, default_study
from screening.study.loading.variants import StudyFile
from screening.study.loading.yaml_values import read_yaml

LAYER_SUFFIXES = (".shp", ".gpkg", ".geojson", ".fgb", ".kml", ".kmz", ".csv", ".xlsx", ".parquet")


def open_study(study: str | Path | Mapping[str, Any], sets: Mapping[str, Any]) -> StudyFile:
    if isinstance(study, Mapping) or not (path := Path(study)).is_file():
        return load_study(study, sets)
    if path.suffix.lower() == ".zip":
        folder = real(unpacked(path, path.stat().st_mtime_ns) / path.name)
        if (folder / STUDY).is_file():
            return _load_confined(folder, plain_values(sets))
        if not any(file.suffix.lower() in LAYER_SUFFIXES for file in folder.rglob("*")) or any(folder.rglob(STUDY)):
            raise InputError(f"{path} has no {STUDY} at its top. `screening pack` makes an archive that can be run.")
    elif not _holds_plots(path):
        return load_study(study, sets)
    return load_study(default_study(path.stem, path.absolute()), sets)


def _holds_plots(path: Path) -> bool:
    """A study may be written as JSON, so only its content tells that from GeoJSON."""
    return path.suffix.lower() in LAYER_SUFFIXES or (path.suffix.lower() == ".json" and format_of(path) == "layer")


def _load_confined(folder: Path, sets: dict[str, Any]) -> StudyFile:
    """The study may read its archive, what ships with the package, the atlas, and what the user names."""
    bounds = Bounds(archive=str(folder), folders=[str(real(shipped.DATASETS))], files=[])
    bounds["files"] += [str(real(atlas.locate(name))) for name in atlas.names()]
    if sets.get("data_dir") is not None:
        bounds["folders"].append(str(real(Path(str(sets["data_dir"])).expanduser())))
    _admit(sets.get("extends"), folder, bounds)
    with confinement.within(bounds):
        file = load_study(folder / STUDY, sets)
        confinement.check(data_dir := Path(file.values["data_dir"]))
    _admit(file.sets, data_dir, bounds)

    def checked(path: str) -> str:
        confinement.check(data_dir / path.replace("\\", "/"))
        return path

    with confinement.within(bounds):  # the study's own paths are refused at once, and never taken for a copy's
        map_paths(file.written, checked)
    return replace(file, bounds=bounds)


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node.replace("\\", "/")
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _texts(child)


def _admit(values: Any, folder: Path, bounds: Bounds) -> None:
    """Adds the files that the user's values name, and those that the user's YAML files name in turn."""
    for text in _texts(values):
        # A turbine-models file names its curve with a folder, but the curve lies beside it.
        for pattern in (folder / text, folder / Path(text).name):
            with suppress(InputError, OSError, ValueError):  # most texts are no paths; a faulty file is reported later
                _admit_file(pattern, bounds)
                for path in matches(pattern):
                    _admit_file(path, bounds)


def _admit_file(path: Path, bounds: Bounds) -> None:
    if real(path).is_relative_to(bounds["archive"]) or str(real(path)) in bounds["files"]:
        return  # what the archive's files name is not the user's choice, even if the user picks one of them
    bounds["files"].append(str(real(path)))
    if path.suffix.lower() not in (".yaml", ".yml") or not path.is_file():
        return
    document = read_yaml(path)
    bounds["files"] += [str(real(included)) for included in document.files]
    if isinstance(document.values, dict) and "data_dir" in document.values:
        bounds["folders"].append(str(real(path.parent / Path(str(document.values["data_dir"])).expanduser())))
    _admit(document.values, path.parent, bounds)
