"""Vector layers and tables of points, in longitude and latitude."""

import json
import re
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyproj
import shapely

from screening import limits
from screening.common import Array
from screening.errors import InputError, listing, suggest
from screening.readers import windio
from screening.readers.files import data_files, format_of, reading, with_side_files
from screening.readers.sheets import Sheet
from screening.readers.tables import Table, as_table, read_table
from screening.study.facts import Facts
from screening.study.inputs import Input, Layer
from screening.study.text import read_text

WGS84 = "EPSG:4326"
KML_COLUMNS = ["id", "timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility"]
KML_COLUMNS += ["drawOrder", "icon"]


@dataclass
class Features:
    """Attributes and shapes, row for row. A shape is None where the file has none."""

    origin: str
    frame: pl.DataFrame
    shapes: Array
    notes: list[str] = field(default_factory=list)

    def filter(self, keep: Array) -> "Features":
        return replace(self, frame=self.frame.filter(pl.Series(keep)), shapes=self.shapes[keep])

    def where(self, condition: str | None, address: str) -> "Features":
        if condition is None:
            return self
        return self.filter(replace(Facts.of(self.frame), count=len(self.shapes)).condition(condition, address))


def crs_of(own: Any, settings: Input, origin: object) -> pyproj.CRS | None:
    """The file's own CRS, or else the study's."""
    if settings.crs is None:
        return pyproj.CRS(own) if own else None
    try:
        given = pyproj.CRS(settings.crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f'{origin}: the crs "{settings.crs}" is not known. Write it like EPSG:25831.') from None
    if own and not given.equals(pyproj.CRS(own), ignore_axis_order=True):
        raise InputError(f"{origin} is in {pyproj.CRS(own).name}, but `crs` says {given.name}. Remove `crs`.")
    return given


def no_crs(origin: object) -> InputError:
    return InputError(f"{origin} has no coordinate system (CRS). Supply it beside `file`, such as `crs: EPSG:25831`.")


def reproject(shapes: Array, source: Any, target: Any) -> Array:
    move = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(shapes, move.transform, interleaved=False)


def to_lonlat(shapes: Array, crs: pyproj.CRS | None, origin: object) -> Array:
    """Shapes in WGS 84. One that crosses the antimeridian runs on past 180, so that it stays in one piece."""
    if crs is None:
        raise no_crs(origin)
    shapes = shapely.force_2d(shapes)
    limits.VERTICES.check(shapely.get_num_coordinates(shapes).max(initial=0), str(origin), "Simplify it.")
    if not crs.is_geographic:  # long edges are straight in the file's own CRS
        length = np.maximum(np.nan_to_num(shapely.length(shapes)) / 5000, 1000)
        shapes = np.where(shapely.is_valid(shapes), shapely.segmentize(shapes, length), shapes)
    if not crs.equals(WGS84, ignore_axis_order=True):
        shapes = reproject(shapes, crs, WGS84)
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    if not (np.abs(points) <= (360, 90)).all():
        raise InputError(f"{origin} has coordinates that are not in {crs.name}. Set `crs` to the one they are in.")
    west, _, east, _ = shapely.bounds(shapes).T
    lon = points[:, 0]
    if (wide := (east - west > 180)[owner]).any():
        away = np.bincount(owner, np.abs(lon) < 60) == 0  # a world-wide line has points near Greenwich too
        lon[wide & away[owner] & (lon < 0)] += 360
        lon[wide & (east > 270)[owner] & (west >= 0)[owner] & (lon > 180)] -= 360
    lon += 360 * ((east < -180).astype(int) - (west > 180))[owner]
    return shapely.set_coordinates(shapes.copy(), points)


def is_layer(path: Path) -> bool:
    kind = format_of(path)
    if kind == "parquet":
        with reading(path):
            return "geo" in pl.read_parquet_metadata(path)
    return kind == "layer"


def _vetted(path: Path) -> str:
    """The path, or for GeoJSON its text. GDAL would otherwise act on whatever kind of file the content declares."""
    with path.open("rb") as file:
        head = file.read(16)
    if head.startswith((b"SQLite", b"\0\0\x27", b"fgb")):
        return str(path)
    text, _ = read_text(path, limits.LAYER_BYTES)
    if path.suffix.lower() == ".kml":
        if "<kml" not in text[:5000] or "OGRVRT" in text:
            raise InputError(f"{path} is not KML.")
        return str(path)
    content = json.loads(text)
    if (
        not isinstance(content, dict)
        or not re.fullmatch(r"Feature\w*|\w*(Point|LineString|Polygon)", str(content.get("type")))
        or "gdal_streamed_alg" in text
    ):
        raise InputError(f"{path} is not GeoJSON: it needs a type such as FeatureCollection.")
    if isinstance(content.get("crs"), dict) and content["crs"].get("type") != "name":
        raise InputError(f"{path} links to its CRS. Remove that, and set `crs`.")
    return json.dumps(content)


def _check_complete(path: Path, features: list[Any], shapes: Array) -> None:
    """GDAL skips a GeoJSON feature or geometry that it cannot read, and does not fail."""
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":
            raise InputError(f'{path}: feature {number} needs "type": "Feature".')
        geometry = feature.get("geometry")
        is_drawn = geometry.get("coordinates") if isinstance(geometry, dict) else geometry
        if is_drawn and not shapely.get_num_coordinates(shapes[number - 1]):
            raise InputError(f"{path}: feature {number} has a faulty geometry. Check its type and coordinates.")


def _read_ogr(path: Path, settings: Input) -> tuple[Any, Array, Any]:
    import geopandas
    import pyogrio

    limits.LAYER_BYTES.check(path.stat().st_size, str(path))
    if format_of(path) == "parquet":
        layer = geopandas.read_parquet(path)
        return layer.drop(columns=layer.geometry.name), np.asarray(layer.geometry), layer.crs
    source = _vetted(path)
    is_kml, is_json = path.suffix.lower() == ".kml", source != str(path)
    data: Any = source.encode() if is_json else source
    if path.suffix.lower() == ".shp" and ".dbf" not in {side.suffix.lower() for side in with_side_files(path)}:
        raise InputError(f"{path} has no .dbf file beside it. Copy all parts of the shapefile.")
    names: list[Any] = [None] if is_json else [name for name, shape in pyogrio.list_layers(data) if shape]
    if settings.layer in names:
        names = [settings.layer]
    elif settings.layer not in (None, path.stem):
        raise InputError(f'{path} has no layer "{settings.layer}". {suggest(str(settings.layer), names)}')
    elif len(names) != 1 and not is_kml:
        raise InputError(f"{path} holds the layers {listing(names)}. Choose one with `layer`.")
    marks = [side.read_text().strip() for side in with_side_files(path) if side.suffix.lower() == ".cst"]
    encoding = None if is_json else settings.encoding or next(iter(marks), None)
    layers = [pyogrio.read_dataframe(data, layer=name, encoding=encoding, on_invalid="fix") for name in names]
    layer = geopandas.pd.concat(layers, ignore_index=True)
    if is_json:
        _check_complete(path, json.loads(source).get("features") or [], np.asarray(layer.geometry))
    attributes = layer.drop(columns=["geometry", *(KML_COLUMNS if is_kml else [])], errors="ignore")
    # GeoJSON without a `crs` member claims WGS 84, even where it was saved in metres.
    unstated = is_json and settings.crs and '"crs"' not in source
    return attributes, np.asarray(layer.geometry), None if unstated else layer.crs


def _plain_column(column: Any) -> pl.Series:
    if column.dtype.kind in "biuf":
        return pl.Series(str(column.name), column.to_numpy(), nan_to_null=True)
    texts = [None if absent else str(value) for value, absent in zip(column, column.isna(), strict=True)]
    return pl.Series(str(column.name), texts, pl.String)


def read_layer(path: Path, settings: Input) -> Features:
    if format_of(path) == "windio":
        shapes = windio.shapes(path)
        frame = pl.DataFrame({"name": [path.stem] * len(shapes)})
        return Features(str(path), frame, to_lonlat(shapes, crs_of(None, settings, path), path))
    with reading(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL warns of unclosed rings, which it then closes
        attributes, shapes, crs = _read_ogr(path, settings)
    columns = [_plain_column(attributes[name]) for name in attributes]
    frame = pl.DataFrame(columns or {"feature": np.arange(1, len(shapes) + 1)})
    return Features(str(path), frame, to_lonlat(shapes, crs_of(crs, settings, path), path))


def as_text(features: Features, settings: Input) -> Table:
    """A layer's attributes as a table, to read quantities from."""
    frame = features.frame.cast(pl.String).fill_null("")
    return Table(features.origin, frame, list(range(1, len(frame) + 1)), settings)


def table_points(table: Table) -> Array | None:
    """The positions in a table: `lon` and `lat`, or `x` and `y` in the study's `crs`."""
    found = {meaning.quantity: (header, meaning) for header, meaning in _places(table).items()}
    pair = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= set(found)), None)
    if pair is None:
        return None
    x, y = (table.quantity(*found[key]) for key in pair)
    crs = crs_of(None, table.settings, table.origin)
    in_degrees = not found[pair[0]][1].unit and np.nanmax(np.abs(x)) <= 360 and np.nanmax(np.abs(y)) <= 90
    if pair[0] == "lon" or (crs is None and in_degrees):
        crs = pyproj.CRS(WGS84)
    points = shapely.points(x, y)
    points[np.isnan(x + y)] = None
    return to_lonlat(points, crs, table.origin)


def _places(table: Table) -> dict[str, Any]:
    own = {
        key: name for key, name in table.settings.columns.items() if key.removesuffix("_m") in ("lon", "lat", "x", "y")
    }
    return replace(table, settings=table.settings.model_copy(update={"columns": own})).meanings("points")


def pick_files(settings: Input) -> list[Path]:
    """The files of a layer. Of several in one archive, `layer` picks one."""
    paths = data_files(settings.file)
    if len(paths) > 1 and len(data := [path for path in settings.file if path.is_file()]) == len(settings.file) == 1:
        if not (chosen := [path for path in paths if path.stem == settings.layer]):
            raise InputError(f"{data[0]} holds the layers {listing(p.stem for p in paths)}. Choose one with `layer`.")
        return chosen
    return paths


def joined(parts: list[Features]) -> Features:
    frame = pl.concat([part.frame for part in parts], how="diagonal_relaxed")
    shapes = np.concatenate([part.shapes for part in parts])
    return Features(parts[0].origin, frame, shapes, [note for part in parts for note in part.notes])


def read_features(settings: Layer, address: str) -> Features:
    """The features of a layer, or the rows of a table of points, that meet its `where`."""
    parts = []
    for path in pick_files(settings):
        if is_layer(path) or format_of(path) == "windio":
            parts.append(read_layer(path, settings))
            continue
        table = read_table(path, settings, "points")
        if (points := table_points(table)) is None:
            raise InputError(
                f"{path} has no positions. It needs the columns lon and lat, or `columns: {{lon: ..., lat: ...}}`."
            )
        parts.append(Features(table.origin, pl.DataFrame(map(table.typed, table.frame.columns)), points, table.notes))
    features = joined(parts).where(settings.where, f"{address}.where")
    features = features.filter(~(shapely.is_missing(features.shapes) | shapely.is_empty(features.shapes)))
    if not len(features.shapes):
        cause = f'meets "{settings.where}". Check {address}.where' if settings.where else "has a position"
        raise InputError(f"No feature of {features.origin} {cause}.")
    return features


def inline_table(rows: list[dict[str, Any]], settings: Input, origin: str, domain: str) -> Table:
    return as_table([Sheet.of_records(origin, rows)], settings, domain)
