"""The tables `drivers` and `patterns`. A row by year is stored as its size and its pattern, which cases share."""

import hashlib
import json

import numpy as np
import polars as pl

from screening.common import Array
from screening.finance.drivers import Drivers

DIGITS = 12  # of a pattern, whose largest value is 1 or -1


def _number(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), signed=True)


def _distinct(shapes: Array) -> tuple[Array, Array]:
    """The distinct columns of a (year, case) array as rows, and which of them each case has."""
    if (shapes == shapes[:, :1]).all():
        return shapes.T[:1], np.zeros(shapes.shape[1], int)
    rows = np.ascontiguousarray(shapes.T)
    _, first, which = np.unique(rows.view(f"V{rows[0].nbytes}").ravel(), return_index=True, return_inverse=True)
    return rows[first], which


def driver_tables(keys: pl.DataFrame, drivers: Drivers) -> dict[str, pl.DataFrame]:
    """A row of zeros is left out. One that is not known has no size."""
    count, terms = len(keys), json.dumps(drivers.terms)
    texts = {_number(terms): terms}
    names: list[tuple[str, str | None]] = [("terms", None)]
    sizes, patterns = [np.ones(count)], [np.full(count, _number(terms))]
    for name, values in drivers.rows.items():
        if not np.any(values):
            continue
        yearly = (values + drivers.plant.nothing)[:, 0]
        size = np.abs(yearly).max(axis=0)
        shapes, which = _distinct(np.where(size > 0, yearly / np.where(size > 0, size, 1), 0).round(DIGITS) + 0.0)
        written = [json.dumps(shape, separators=(",", ":")) for shape in shapes.tolist()]
        numbers = [_number(text) for text in written]
        texts |= dict(zip(numbers, written, strict=True))
        names.append(name)
        sizes.append(np.broadcast_to(size, count))
        patterns.append(np.broadcast_to(np.array(numbers)[which], count))
    labels = pl.DataFrame(names, {"driver": pl.String, "line": pl.String}, orient="row")
    rows = pl.DataFrame({"size": np.concatenate(sizes), "pattern": np.concatenate(patterns)}, nan_to_null=True)
    table = keys[np.tile(np.arange(count), len(names))].hstack(labels[np.repeat(np.arange(len(names)), count)])
    return {
        "drivers": table.hstack(rows).filter(pl.col("size").ne_missing(0)),
        "patterns": pl.DataFrame({"pattern": list(texts), "content": list(texts.values())}),
    }
