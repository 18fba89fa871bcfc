"""What the atlas consists of, and where it lies. `readers/atlas` reads it, and `download` fetches it.

A layer is made of several files and is no file itself. Its path is `NAME.atlas`, in the folder that holds them.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs
from ruamel.yaml import YAML

from screening import shipped
from screening.errors import InputError, suggest

VARIABLE = "SCREENING_ATLAS"
PREFIX = "atlas:"
LAYER_SUFFIX = ".atlas"
_resolved: set[str] = set()


@dataclass(frozen=True)
class AtlasFile:
    name: str  # its path within the atlas
    size: int
    sha256: str
    data_set: str
    credit: str
    licence: str
    address: str  # OWNER/REPOSITORY/COMMIT/PATH on GitHub


@cache
def _listed() -> dict[str, Any]:
    return dict(YAML(typ="safe").load(shipped.DATASETS / "atlas.yaml"))


@cache
def all_files() -> dict[str, AtlasFile]:
    files = {}
    for data_set, about in _listed()["sets"].items():
        for name, (size, sha256) in about["files"].items():
            address = Path(about["repository"], about["commit"], about["folder"], Path(name).name).as_posix()
            files[name] = AtlasFile(name, size, sha256, data_set, about["credit"], about["licence"], address)
    return files


def names() -> list[str]:
    """What can follow `atlas:`."""
    return [*_listed()["layers"], *all_files()]


def files_of(name: str) -> list[AtlasFile]:
    """The files of a layer; or a file with the others of its data set, such as a shapefile's parts."""
    if name not in names():
        raise InputError(f'"{PREFIX}{name}" is not in the atlas. {suggest(name, names())}')
    data_sets = _listed()["layers"].get(name) or [all_files()[name].data_set]
    return [file for file in all_files().values() if file.data_set in data_sets]


def is_own_copy() -> bool:
    """Whether the user keeps the atlas, so that it is never downloaded."""
    return bool(os.environ.get(VARIABLE))


def folder() -> Path:
    if not is_own_copy():
        return platformdirs.user_cache_path("screening") / "atlas"
    given = os.environ[VARIABLE]
    if given not in _resolved:
        os.environ[VARIABLE] = given = str(Path(given).expanduser().resolve())  # jobs run in another folder
        _resolved.add(given)
    return Path(given)


def locate(name: str, data_dir: Path | None = None) -> Path:
    """The path of a layer or file: in the study's `data_dir` if that has all of it, or else in the atlas's folder."""
    files = files_of(name)
    needed = [name] if name in all_files() else [file.name for file in files]
    root = data_dir if data_dir and all((data_dir / each).is_file() for each in needed) else folder()
    return root / (name if name in all_files() else name + LAYER_SUFFIX)


def is_layer(path: Path) -> bool:
    return path.suffix == LAYER_SUFFIX and path.stem in _listed()["layers"]


def layer_paths(layer: Path, data_set: str | None = None) -> list[Path]:
    return [layer.parent / file.name for file in files_of(layer.stem) if data_set in (None, file.data_set)]


def layer_among(paths: Sequence[Path]) -> Path | None:
    """The layer that a setting's `file` names, if it does."""
    if len(paths) > 1 and any(map(is_layer, paths)):
        raise InputError("A layer of the atlas cannot be joined with other files. Name it alone.")
    return paths[0] if paths and is_layer(paths[0]) else None


def defaults_for(given: Any) -> dict[str, Any]:
    """The settings that come with a layer, for a `file` as a study writes it."""
    name = given[0] if isinstance(given, list) and given else given
    is_named = isinstance(name, str) and name.startswith(PREFIX)
    return dict(_listed()["defaults"].get(name.removeprefix(PREFIX), {})) if is_named else {}


def name_of(path: Path) -> str | None:
    """The name of a layer or file that lies in the atlas's folder."""
    if not path.is_relative_to(folder()):
        return None
    name = path.stem if is_layer(path) else path.relative_to(folder()).as_posix()
    return name if is_layer(path) or name in all_files() else None
