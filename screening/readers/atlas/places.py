"""The atlas's countries, ports and grid nodes."""

import warnings
from pathlib import Path

import numpy as np
import polars as pl
import shapely

from screening import atlas
from screening.readers.atlas.once import once
from screening.readers.files import reading
from screening.readers.layers.shapes import Features

LEAST_KV, MAIN_KV = 220, 380
GRID_REACH_KM = 400  # the map covers Europe and the Mediterranean's shores
PORT_COLUMNS = {"Main Port Name": "name", "Harbor Size": "size", "Harbor Type": "type"}
PORT_COLUMNS |= {"Channel Depth (m)": "channel_depth_m", "Longitude": "lon", "Latitude": "lat"}


def _points(layer: Path, table: pl.DataFrame) -> Features:
    return Features(atlas.PREFIX + layer.stem, table, np.asarray(shapely.points(table["lon", "lat"].to_numpy())))


@once
def read_ports(layer: Path) -> Features:
    """Without open roadsteads, which are anchorages and oil terminals at sea."""
    (path,) = atlas.layer_paths(layer)
    with reading(path):
        ports = pl.read_csv(path, columns=list(PORT_COLUMNS), infer_schema=False).rename(PORT_COLUMNS)
        ports = ports.cast(dict.fromkeys(("channel_depth_m", "lon", "lat"), pl.Float64))
    return _points(layer, ports.filter(pl.col("type").ne_missing("Open Roadstead")))


@once
def read_grid_nodes(layer: Path) -> Features:
    """Substations of the AC transmission grid, and the power stations on its main lines. Joints of lines are none."""
    (path,) = atlas.layer_paths(layer)
    with reading(path):
        nodes = pl.read_csv(path, quote_char="'", infer_schema=False)
        nodes = nodes.cast({"voltage": pl.Int64, "x": pl.Float64, "y": pl.Float64})
    is_station = (pl.col("voltage") >= MAIN_KV) & ~pl.col("symbol").is_in(["joint", "Wind farm"])
    nodes = nodes.filter(
        pl.col("symbol").str.starts_with("Substation") | is_station, pl.col("voltage") >= LEAST_KV, dc="f"
    )
    features = _points(layer, nodes.select(voltage_kv="voltage", lon="x", lat="y"))
    features.reach_km = GRID_REACH_KM
    return features


@once
def read_countries(layer: Path) -> Features:
    """Each with its land and its exclusive economic zone."""
    import rdata

    (path,) = atlas.layer_paths(layer)
    with reading(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of R's classes for shapes, which are plain lists of rings
        (table,) = rdata.read_rda(path).values()
    shapes = [shapely.MultiPolygon([(shell, holes) for shell, *holes in parts]) for parts in table["geometry"]]
    names = table[["countryName", "countryCode"]].astype(object)
    rows = names.where(names.notna(), None).to_numpy().tolist()
    frame = pl.DataFrame(rows, {"country": pl.String, "country_code": pl.String}, orient="row")
    return Features(atlas.PREFIX + layer.stem, frame, np.array(shapes, object))
