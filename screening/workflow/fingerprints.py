"""Short digests of code, files and settings, of which keys are made."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from screening import shipped
from screening.errors import InputError, SettingError
from screening.readers.files import matches, with_side_files
from screening.workflow.folder import aside
from screening.workflow.seals import stamp

Found = dict[str, list[list[str]]]  # by pattern, the name and hash of each file
HASHES = "hashes.json"
CODE = (".py", ".sql", ".js", ".css", ".html")
SHA = re.compile("[0-9a-f]{64}")
LIBRARIES = (
    "screening",
    "numpy",
    "numba",
    "scipy",
    "polars",
    "duckdb",
    "xarray",
    "shapely",
    "pyproj",
    "snakemake",
)


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=str).encode()).hexdigest()[:20]


@cache
def versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


@cache
def code_key() -> str:
    """Changes with the package's own code, so that no step of an older version is reused."""
    walked = os.walk(shipped.PACKAGE)
    files = sorted(Path(folder, name) for folder, _, names in walked for name in names if name.endswith(CODE))
    return digest(versions(), [hashlib.sha256(path.read_bytes()).hexdigest() for path in files])


class Hashes:
    """SHA-256 of input files. One whose size and times are as before is not read again.

    A job is given what the plan has `found` for each pattern, since side files come and go while an editor is open.
    """

    def __init__(
        self, store: Path | None = None, known: Mapping[str, str] | None = None, found: Found | None = None
    ) -> None:
        self.store, self.used, self.found = store, dict(known or {}), dict(found or {})
        try:
            saved = json.loads(store.read_text()) if store else {}
            self.earlier = {name: (stamped, sha) for name, (stamped, sha) in saved.items() if SHA.fullmatch(sha)}
        except (OSError, ValueError, TypeError, AttributeError):  # it is damaged, and the files are read again
            self.earlier = {}
        self._saved = dict(self.earlier)

    def of(self, pattern: Path) -> list[list[str]]:
        if str(pattern) not in self.found:
            files = [file for path in matches(pattern) for file in with_side_files(path)]
            self.found[str(pattern)] = [[file.name, self._of_file(file)] for file in files]
        return self.found[str(pattern)]

    def _of_file(self, path: Path) -> str:
        if (name := str(path.absolute())) not in self.used:
            if not path.is_file():
                raise InputError(f"{path} is not a regular file.")
            now = stamp(path)
            if self.earlier.get(name, [None])[0] != now:
                with path.open("rb") as file:
                    self.earlier[name] = (now, hashlib.file_digest(file, "sha256").hexdigest())
            self.used[name] = self.earlier[name][1]
        return self.used[name]

    def save(self) -> None:
        stamped = {name: self.earlier[name] for name in self.used}
        if self.store and stamped != self._saved:
            with aside(self.store) as path:
                path.write_text(json.dumps(stamped))


def fingerprint(value: Any, hashes: Hashes, address: str = "") -> Any:
    """Settings as plain values, with each file's content in place of its path."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, BaseModel):
        value = {key: getattr(value, key) for key in type(value).model_fields}
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {str(key): fingerprint(item, hashes, f"{address}.{key}".lstrip(".")) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [fingerprint(item, hashes, address) for item in value]
    if isinstance(value, np.ndarray):
        return value.tolist()
    if not isinstance(value, Path):
        return value
    try:
        return hashes.of(value)
    except InputError as error:
        raise SettingError(address, f"cannot be read: {error}") from None
