"""Keeps a Dataset in one file, as a series of NumPy arrays. NetCDF takes ten times as long, and is no more exact."""

import json
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import xarray as xr

from screening.common import Array


def save_dataset(data: xr.Dataset, path: Path) -> None:
    listed = [(name, each.dims, each.shape, _is_text(each), each.attrs) for name, each in data.variables.items()]
    with path.open("wb") as file:
        _write_json(file, {"variables": listed, "coords": list(data.coords), "attrs": data.attrs})
        for variable in data.variables.values():
            if _is_text(variable):
                texts = variable.values.ravel().tolist()
                _write_json(file, [text if isinstance(text, str) else "" for text in texts])  # a gap is NaN or None
            else:
                np.save(file, np.asarray(variable.values, order="C"), allow_pickle=False)


def load_dataset(path: Path) -> xr.Dataset:
    """Texts come as objects, since an array of fixed width would cut a longer one that is put into it."""
    variables = {}
    with path.open("rb") as file:
        header = _read_json(file)
        for name, dims, shape, is_text, attrs in header["variables"]:
            values: Array = np.array(_read_json(file), object).reshape(shape) if is_text else np.load(file)
            variables[name] = xr.Variable(dims, values, attrs, fastpath=True)
    coords = {name: variables.pop(name) for name in header["coords"]}
    return xr.Dataset(variables, coords, header["attrs"])


def _is_text(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "OUT"


def _write_json(file: BinaryIO, value: Any) -> None:
    file.write(json.dumps(value, default=lambda numbers: numbers.tolist()).encode() + b"\n")


def _read_json(file: BinaryIO) -> Any:
    return json.loads(file.readline())
