"""YAML 1.2 to plain values, with the file and line of each and within the limits."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from screening import limits
from screening.errors import InputError
from screening.study.loading import confinement
from screening.study.loading.encodings import read_text

CORE = "tag:yaml.org,2002:"
DATA_TAGS = {CORE + tag for tag in ("str", "int", "float", "bool", "null", "timestamp", "map", "seq", "value")}
INDENT = re.compile("^[ \xa0]+", re.MULTILINE)


@dataclass
class Document:
    """`lines` maps each address to "file:line". `unread` has, by address, the included files that stay a name."""

    values: Any = None
    lines: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    unread: dict[str, Path] = field(default_factory=dict)


def read_yaml(path: Path, partial: bool = False) -> Document:
    """With `partial`, an included file may be missing: its reader objects only if it needs that part."""
    builder = _Builder(partial)
    builder.document.values = builder.file(path, "", 0)
    return builder.document


def parse_yaml(text: str, origin: str) -> Any:
    builder = _Builder()
    return builder.build(_compose(text, origin), Path(origin), "", 0)


@lru_cache(maxsize=64)
def _compose(text: str, origin: str) -> Node | None:
    """Parsing is slow, and a run reads its templates and devices several times. Nothing changes the nodes."""
    text = INDENT.sub(lambda indent: " " * len(indent[0]), text).replace(":\xa0", ": ")
    try:
        return YAML(typ="safe", pure=True).compose(text)
    except RecursionError:
        limits.YAML_DEPTH.check(float("inf"), origin)
        raise
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{origin}:{mark.line + 1}" if mark else origin
        raise InputError(
            f"{where}: this is not valid YAML: {getattr(error, 'problem', None) or error}. "
            "Indent with spaces, and put text that holds : , [ ] { } or # in quotes."
        ) from None


class _Builder:
    """Walks the node tree itself, so that no tag builds an object and aliases cannot explode."""

    def __init__(self, partial: bool = False) -> None:
        self.partial = partial
        self.document = Document()
        self.scalars = YAML(typ="safe", pure=True).constructor
        self.count = 0

    def file(self, path: Path, address: str, depth: int) -> Any:
        self.document.files.append(path)
        text, _ = read_text(path, limits.YAML_BYTES)
        return self.build(_compose(text, str(path)), path, address, depth)

    def include(self, name: str, folder: Path, address: str, depth: int) -> Any:
        """windIO's way to join files. It also includes NetCDF, which is left a name but counts among the files."""
        path = confinement.own(folder / name.replace("\\", "/"))
        if path.suffix.lower() in (".yaml", ".yml") and (path.is_file() or not self.partial):
            return self.file(path, address, depth + 1)
        self.document.unread[address] = path
        if path.is_file():
            self.document.files.append(path)
        return name

    def build(self, node: Node | None, path: Path, address: str, depth: int) -> Any:
        if node is None:
            return None
        where = f"{path}:{node.start_mark.line + 1}"
        self.count += 1
        limits.YAML_VALUES.check(self.count, where)
        limits.YAML_DEPTH.check(depth, where)
        self.document.lines.setdefault(address, where)
        prefix = f"{address}." if address else ""
        if node.tag == "!include":
            return self.include(str(node.value), path.parent, address, depth)
        if node.tag not in DATA_TAGS:
            raise InputError(f"{where}: the tag {node.tag} is not allowed. Use plain values.")
        if isinstance(node, SequenceNode):
            return [self.build(item, path, f"{prefix}{i}", depth + 1) for i, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            return self.mapping(node, path, prefix, depth)
        if node.tag in (CORE + "str", CORE + "timestamp", CORE + "value"):
            return node.value
        try:
            return self.scalars.construct_object(node)
        except (ValueError, KeyError, YAMLError):
            raise InputError(f'{where}: "{node.value}" is not what its tag says. Remove the tag.') from None

    def mapping(self, node: MappingNode, path: Path, prefix: str, depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value in node.value:
            where = f"{path}:{key.start_mark.line + 1}"
            if not isinstance(key.value, str):
                raise InputError(f"{where}: a key must be plain text.")
            if key.tag == CORE + "merge":
                for source in value.value if isinstance(value, SequenceNode) else [value]:
                    if not isinstance(merged := self.build(source, path, prefix[:-1], depth + 1), dict):
                        raise InputError(f"{where}: << needs a mapping.")
                    inherited = merged | inherited
            elif key.value in own:
                raise InputError(f'{where}: "{key.value}" is given twice. Remove one.')
            else:
                self.document.lines[prefix + key.value] = where
                own[key.value] = self.build(value, path, prefix + key.value, depth + 1)
        return inherited | own
