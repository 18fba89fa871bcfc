"""The objects that are handed over in a study, and the files that stand in for them."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import polars as pl
import xarray as xr

from screening.errors import InputError, SettingError
from screening.readers.objects.arrays import ARRAYS, as_frame, write_array
from screening.readers.objects.frames import FRAMES, write_frame
from screening.readers.objects.sources import source_at
from screening.study.loading.starter import default_study
from screening.study.settings.devices import CurveFile
from screening.study.settings.inputs import Input, Layer

OBJECTS = (*FRAMES, *ARRAYS)
FILE_KEY = re.compile(r"(?s)(?P<source>.+)\.(?:data|file)(?:\.\d+)?")


class Handed(NamedTuple):
    value: Any
    kind: type[Input]
    address: str


class Objects:
    """Each file lies in `folder`, and is named for its setting, so that notes name the setting too."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: dict[Path, Handed] = {}

    def study(self, given: Any) -> Any:
        """Plots alone stand for the study that `init` would write for them, as a file of plots does."""
        if isinstance(given, OBJECTS):
            given = default_study("plots", Path()) | {"plots": given}
        return self.replaced(given)

    def replaced(self, node: Any, address: str = "") -> Any:
        """A copy of a study, or of values by address, with `file` in place of `data` and a path for each object."""
        if isinstance(node, OBJECTS):
            return self._replaced_object(node, address)
        if isinstance(node, list | tuple):
            return [self.replaced(item, f"{address}.{i}") for i, item in enumerate(node)]
        if not isinstance(node, Mapping):
            return node
        values, from_data = {}, {}
        for key, value in node.items():
            inner = f"{address}.{key}" if address else str(key)
            if not (inner.endswith(".data") and _owner(inner)):
                values[key] = self.replaced(value, inner)
            elif value is not None:
                _check_data(value, inner)
                file_key = key.removesuffix("data") + "file"
                if node.get(file_key) is not None:
                    raise SettingError(inner, "cannot be set together with file. Remove one.")
                from_data[file_key] = self.replaced(value, inner)
        return values | from_data

    def _replaced_object(self, value: Any, address: str) -> Any:
        if kind := _owner(address) or source_at(address):
            return str(self._path(Handed(value, kind, address)))
        if isinstance(value, pd.Series | pl.Series | xr.DataArray):  # such as a price for each year
            return value.to_numpy().tolist()
        problem = f"is a {type(value).__name__}, which can only be the `data` of a source, in place of its `file`."
        raise SettingError(address, problem)

    def _path(self, handed: Handed) -> Path:
        """An object that several scenarios use is one file, so that they share their steps."""
        for path, other in self.files.items():
            if other.value is handed.value and other.kind is handed.kind:
                return path
        stem = re.sub(r"[^\w.-]", "_", handed.address.removesuffix(".data"), flags=re.ASCII)[-100:].lstrip(".")
        if any(path.stem.lower() == stem.lower() for path in self.files):
            stem += f"-{len(self.files)}"
        self.files[path := self.folder / f"{stem}.data"] = handed
        return path

    def write(self) -> None:
        for path, (value, kind, address) in self.files.items():
            self.folder.mkdir(exist_ok=True)
            try:
                if isinstance(value, ARRAYS) and not issubclass(kind, Layer | CurveFile):
                    write_array(value, path)
                else:
                    write_frame(as_frame(value) if isinstance(value, ARRAYS) else value, path, kind, address)
            except InputError:
                raise
            except (ValueError, TypeError, AttributeError, NotImplementedError) as error:
                raise SettingError(address, f"cannot be read: {error}") from error

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Errors name the setting in place of its file."""
        try:
            yield
        except InputError as error:
            if (message := self._reworded(str(error))) == str(error):
                raise
            raise InputError(message) from None

    def _reworded(self, message: str) -> str:
        for path in sorted(self.files, key=lambda path: -len(path.name)):
            address, named = self.files[path].address, str(InputError(str(path)))
            if named in message:
                message = re.sub(rf"({re.escape(named)}):(\d+)", r"\1, row \2", message)
                message = re.sub(r"\bline (?=\d)", "row ", message).replace("beside `file`", "beside `data`")
                message = message.replace(named, address)
        return message


def _owner(address: str) -> type[Input] | None:
    """The kind of source whose `data` or `file` this is. The user may also have called an entry so."""
    if (match := FILE_KEY.fullmatch(address)) is None:
        return None
    is_layout = match["source"].rpartition(".")[2] == "layout"  # whose `file` is itself a source
    return source_at(match["source"]) or (source_at(f"{match['source']}.file") if is_layout else None)


def _check_data(value: Any, address: str) -> None:
    for item in value if isinstance(value, list | tuple) and value else [value]:
        if not isinstance(item, OBJECTS):
            hint = "A path goes in `file`." if isinstance(item, str | Path) else "Put it in one."
            problem = f"is a {type(item).__name__}, but must be a data frame, a GeoDataFrame or an xarray object."
            raise SettingError(address, f"{problem} {hint}")
