"""A study file with all that it extends, and the variants of it that scenarios and regions make."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from screening import limits, shipped
from screening.errors import InputError, SettingError, suggest
from screening.study.addresses import merge, with_value
from screening.study.document import Document, parse_yaml, read_yaml
from screening.study.fields import as_list
from screening.study.model import Study
from screening.study.paths import map_paths
from screening.study.validation import validate

# These say which cases exist and how they are analysed, so they are the same in every variant.
ANALYSES = {"sensitivity", "seek", "risk", "portfolio", "network", "output"}
FIXED = {"name", "extends", "data_dir", "currency", "plots", "scenarios"} | ANALYSES


@dataclass(frozen=True)
class StudyFile:
    """`values` are plain YAML values, `lines` say where each was written, and `sets` come from `--set`."""

    values: dict[str, Any]
    lines: dict[str, str] = field(default_factory=dict)
    sets: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def base(self) -> Study:
        return self.variant()

    @property
    def scenarios(self) -> list[str]:
        return list(self.base.scenarios) or ["base"]

    @property
    def written(self) -> dict[str, Any]:
        """The plain values with `--set` applied."""
        values = self.values
        for address, value in self.sets.items():
            values = with_value(values, address, value)
        return values

    def variant(
        self, scenario: str | None = None, regions: Iterable[str] = (), varied: Mapping[str, Any] | None = None
    ) -> Study:
        """The validated settings of some cases. Later wins: file, regions, --set, scenario, varied addresses."""
        layers: list[tuple[str | None, Mapping[str, Any]]] = [(None, self.sets)]
        if scenario is not None:
            layers.append((f"scenarios.{scenario}", self.base.scenarios.get(scenario, {})))
        layers.append(("", varied or {}))
        if regions := list(regions):
            edited = self.variant(scenario, (), varied).regions
            layers[:0] = [(f"regions.{name}.set", edited[name].set) for name in regions]
        values, lines = self.values, dict(self.lines)
        for origin, changes in layers:
            for address, value in changes.items():
                lines = {key: at for key, at in lines.items() if not key.startswith(f"{address}.")}
                if origin != "":
                    lines[address] = "--set" if origin is None else self.where(f"{origin}.{address}")
                with replace(self, lines=lines).locating():
                    if origin is not None and address.partition(".")[0] in FIXED:
                        raise SettingError(address, "must be the same for every case, and cannot be varied.")
                    values = with_value(values, address, value)
        with replace(self, lines=lines).locating():
            return validate(Study, values, Path(values["data_dir"]))

    def only_seeking(self, goal: Mapping[str, Any]) -> "StudyFile":
        """The study with one goal seek in place of all its analyses."""
        values = {key: value for key, value in self.values.items() if key not in ANALYSES}
        sets = {key: value for key, value in self.sets.items() if key.partition(".")[0] not in ANALYSES}
        lines = {key: at for key, at in self.lines.items() if not key.startswith("seek")} | {"seek": "screening seek"}
        return StudyFile(
            values | {"seek": {"goal": dict(goal)}, "output": {"report_plots": 0, "cash_flows": False}},
            lines,
            sets,
        )

    def where(self, address: str) -> str:
        """The file and line of an address, or of the nearest section around it."""
        if inside := [key for key in self.lines if key.startswith(f"{address}.")]:
            return self.lines.get(address, self.lines[inside[0]])
        while address and address not in self.lines:
            address = address.rpartition(".")[0]
        return self.lines.get(address, "study")

    @contextmanager
    def locating(self, scenario: str | None = None, regions: Iterable[str] = ()) -> Iterator[None]:
        """Puts the file and line before the message of a SettingError."""
        try:
            yield
        except SettingError as error:
            address = error.address
            overrides = [f"scenarios.{scenario}.{address}", *(f"regions.{name}.set.{address}" for name in regions)]
            origin = next((key for key in overrides if key in self.lines), address)
            where = "--set" if origin in self.sets else self.where(origin)
            raise InputError(f"{where}: {error}") from None


def parse_sets(assignments: Iterable[str]) -> dict[str, Any]:
    """Reads `ADDRESS=VALUE` arguments. The values are YAML."""
    sets = {}
    for assignment in assignments:
        address, equals, text = assignment.partition("=")
        if not equals or not address.strip():
            raise InputError(f'--set "{assignment}" must be ADDRESS=VALUE, such as finance.discount_rate=0.08.')
        is_path = address.strip() == "data_dir" or (address.endswith("file") and not text.startswith("["))
        sets[address.strip()] = text if is_path and text != "null" else parse_yaml(text, f"--set {address}")
    return sets


def load_study(study: str | Path | Mapping[str, Any], sets: Mapping[str, Any] | None = None) -> StudyFile:
    """Loads a path, the name of a shipped study, or a mapping, and validates it with all its scenarios."""
    if isinstance(study, Mapping):
        folder, name, document = Path.cwd(), "study", Document(_plain(study))
    else:
        path = _find(str(study), Path(), shipped.named(shipped.STUDIES))
        folder, name, document = path.absolute().parent, path.stem, read_yaml(path)
    changes: dict[str, Any] = _plain(sets or {})
    if isinstance(document.values, dict):
        document.values.setdefault("name", name)
        if "extends" in changes:
            document.values["extends"] = changes.pop("extends")
    own_dir = changes.pop("data_dir", None)
    values, lines = _inherit(document, folder, keep_paths=own_dir is not None)
    data_dir = Path(str(own_dir)).expanduser() if own_dir is not None else folder / values.get("data_dir", "")
    loaded = StudyFile(values | {"data_dir": str(data_dir.resolve())}, lines, changes)
    for scenario in loaded.scenarios:
        for regions in [(), *([region] for region in loaded.base.regions)]:
            loaded.variant(scenario, regions)
    return loaded


def _plain(node: Any) -> Any:
    """Values from Python as YAML would give them."""
    if isinstance(node, Mapping):
        return {str(key): _plain(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [_plain(item) for item in node]
    if hasattr(node, "tolist"):
        return node.tolist()
    return node if node is None or isinstance(node, int | float) else str(node)


def _find(name: str, folder: Path, known: Mapping[str, Path]) -> Path:
    if (folder / name).is_file():
        return folder / name
    if name in known:
        return known[name]
    raise InputError(f'"{name}" is neither a file nor a shipped name. {suggest(name, known)}')


def _inherit(
    document: Document, folder: Path, keep_paths: bool, depth: int = 0
) -> tuple[dict[str, Any], dict[str, str]]:
    """Merges a document over those that it extends. Without a `data_dir`, each file's paths stay its own."""
    own, origin = document.values, document.files[0] if document.files else "study"
    if not isinstance(own, dict):
        raise InputError(f"{origin} must hold settings as `key: value` lines. `screening init` writes an example.")
    limits.YAML_DEPTH.check(depth, f"{origin}: extends", "Does a file extend itself?")
    if "data_dir" in own:
        own, keep_paths = own | {"data_dir": str(folder / Path(str(own["data_dir"])).expanduser())}, True
    values: dict[str, Any] = {}
    lines: dict[str, str] = {}
    for name in as_list(own.get("extends") or []):
        try:
            path = _find(str(name), folder, shipped.named(shipped.TEMPLATES) | shipped.named(shipped.STUDIES))
        except InputError as error:
            raise InputError(f"{document.lines.get('extends', origin)}: extends {error}") from None
        parent, parent_lines = _inherit(read_yaml(path), path.absolute().parent, keep_paths, depth + 1)
        if not keep_paths and "data_dir" not in parent:
            parent = _moved(parent, path.absolute().parent, folder)
        values, lines = merge(values, parent), lines | parent_lines
    return merge(values, own), lines | document.lines


def _moved(values: dict[str, Any], old: Path, new: Path) -> dict[str, Any]:
    return map_paths(values, lambda path: os.path.relpath((old / path).resolve(), new.resolve()))
