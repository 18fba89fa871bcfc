"""Finding files, telling what they are, and unpacking archives safely."""

import atexit
import glob
import gzip
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from screening import atlas, limits
from screening.errors import InputError, nearest
from screening.study.loading import confinement
from screening.study.loading.encodings import read_text
from screening.study.loading.yaml_values import read_yaml

SIGNATURES = {
    b"CDF": "netcdf",
    b"\x89HDF": "netcdf",
    b"GRIB": "grib",
    b"II*\0": "raster",
    b"MM\0*": "raster",
    b"II+\0": "raster",
    b"PAR1": "parquet",
    b"SQLite format 3": "layer",
    b"\0\0\x27\x0a": "layer",
    b"fgb": "layer",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PK\x03\x04": "archive",
    b"\x1f\x8b": "gzip",
}
GRID_FORMATS = ("netcdf", "raster", "esri", "grib", "zarr")
SUFFIXES = {".geojson": "layer", ".kml": "layer", ".yaml": "windio", ".yml": "windio"}
SUFFIXES |= {".gwc": "lib", ".rsf": "wrg"}
SUFFIXES |= {".tab": "tab", ".lib": "lib", ".wrg": "wrg", ".srw": "srw"}
# What counts as data in an archive: the first of these groups that it holds.
DATA_SUFFIXES = (
    {".shp", ".gpkg", ".geojson", ".kml", ".nc", ".nc4", ".h5", ".grib", ".grb", ".grib2", ".tif", ".tiff", ".asc"},
    {".csv"},
    {".txt", ".tab", ".lib", ".gwc", ".wrg", ".rsf", ".srw"},
    {".fgb", ".parquet", ".geoparquet", ".xlsx", ".tsv"},
)
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".cst")
# Where GDAL looks for a raster's position, CRS, scale and missing cells: after its whole name, or after its stem.
RASTER_ADDITIONS = (".aux.xml", ".aux", ".msk", "w")
RASTER_SUFFIXES = (".aux", ".prj", ".tab", ".tfw", ".wld", ".xml")
provide_atlas: Callable[[str], None] | None = None  # `download` sets it, since no reader uses the network
sought: dict[str, str | None] = {}  # what `first_match` and `first_file` have found, for a rerun to compare


def matches(pattern: Path) -> list[Path]:
    """The files that a path or pattern names."""
    pattern = confinement.own(pattern)
    if provide_atlas and (in_atlas := atlas.name_of(pattern)):
        provide_atlas(in_atlas)
    if pattern.exists() or (atlas.is_layer(pattern) and all(map(matches, atlas.layer_paths(pattern)))):
        return [pattern]
    if atlas.name_of(pattern):
        remedy = f"Check {atlas.VARIABLE}, or unset it" if atlas.is_own_copy() else "Run `screening fetch`"
        raise InputError(f"{pattern} does not exist. {remedy} to have the atlas downloaded.")
    root = next(folder for folder in pattern.parents if folder.exists())  # its own name may hold [ or *
    if found := sorted(glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)):  # noqa: PTH207
        if not all(confinement.may_read(root / name) for name in found):
            raise confinement.refusal(pattern)
        return [root / name for name in found]
    close = nearest(pattern.name, [path.name for path in root.iterdir()]) if root == pattern.parent else None
    raise InputError(
        f"{pattern} does not exist. " + (f'Did you mean "{close}"?' if close else "Check the path and data_dir.")
    )


def first_match(pattern: Path) -> Path:
    """For a reader that passes on the file alone, and not the pattern that led to it."""
    path = matches(pattern)[0]
    sought[str(pattern)] = str(path)
    return path


def first_file(places: Iterable[Path]) -> Path | None:
    """The first that holds a file. Those before it count as sought in vain."""
    for path in places:
        if path.is_file():
            return path
        sought[str(path)] = None
    return None


def is_found_again(pattern: str, found: str | None) -> bool:
    """For an entry of `sought`."""
    return not Path(pattern).is_file() if found is None else str(matches(Path(pattern))[0]) == found


def with_side_files(path: Path) -> list[Path]:
    """Every file that reading a path may touch. As in `format_of`, the content tells which, and not the suffix."""
    if atlas.is_layer(path):
        return atlas.layer_paths(path)
    if path.is_dir():
        return sorted(inner for inner in path.rglob("*") if inner.is_file())
    if path.suffix.lower() in (".yaml", ".yml") and "!" in read_text(path, limits.YAML_BYTES)[0]:  # as in !include
        return [confinement.own(file) for file in read_yaml(path, partial=True).files]
    head = _head(path) if path.is_file() else b""
    if head.startswith(b"SQLite"):
        return [path, *_sqlite_logs(path)]
    if _by_signature(head) in ("raster", "esri"):
        world_file = f"{path.suffix[:2]}{path.suffix[-1:]}w"  # .tfw for .tif
        names = [path.stem + suffix for suffix in (*RASTER_SUFFIXES, world_file)]
        return [path, *_beside(path, names + [path.name + addition for addition in RASTER_ADDITIONS])]
    if path.suffix.lower() in SHAPEFILE_PARTS:
        parts = _beside(path, [path.stem + suffix for suffix in SHAPEFILE_PARTS])
        return [path, *(part for part in parts if part.stem == path.stem)]
    return [path]


def _beside(path: Path, names: list[str]) -> list[Path]:
    """The other files in its folder that have these names, in upper or lower case."""
    wanted = {name.lower() for name in names}
    others = (other for other in path.parent.iterdir() if other.name.lower() in wanted)
    return sorted(other for other in others if other != path and other.is_file())


def _sqlite_logs(path: Path) -> list[Path]:
    """A GeoPackage's saved edits lie in its log while an editor has it open. Merely opening it leaves an empty one."""
    database = path.resolve() if path.is_symlink() else path
    logs = (database.with_name(database.name + ending) for ending in ("-wal", "-journal"))
    return [log for log in logs if log.is_file() and log.stat().st_size]


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2000)


def _text_start(head: bytes) -> bytes:
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()


def _by_signature(head: bytes) -> str | None:
    kind = next((kind for signature, kind in SIGNATURES.items() if head.startswith(signature)), None)
    return kind or ("esri" if _text_start(head).startswith(b"ncols") else None)


def format_of(path: Path) -> str:
    """The format by content where it has a signature, since suffixes often lie."""
    confinement.check(path)
    if atlas.is_layer(path):
        return "atlas"
    if path.is_dir():
        if any((path / marker).exists() for marker in (".zgroup", "zarr.json")):
            return "zarr"
        raise InputError(f"{path} is a folder. Name a file in it, or a pattern such as {path.name}/*.nc.")
    head = _head(path)
    if not head.strip():
        raise InputError(f"{path} is empty.")
    kind = _by_signature(head)
    if kind == "archive":
        with reading(path), zipfile.ZipFile(path) as archive:
            return "workbook" if {"xl/workbook.xml", "content.xml"} & set(archive.namelist()) else "archive"
    if kind:
        return kind
    start = _text_start(head)
    if re.match(rb"(\[\s*)?\{", start) and path.suffix.lower() not in SUFFIXES:
        return "layer" if re.search(rb'"(features?|featurecollection|(multi)?polygon)"', start) else "json"
    return SUFFIXES.get(path.suffix.lower(), "text")


def data_files(patterns: Iterable[Path]) -> list[Path]:
    """The files that the patterns name, with each archive replaced by the data in it."""
    found = []
    for given in (path for pattern in patterns for path in matches(pattern)):
        path = unpacked(given, given.stat().st_mtime_ns) / given.stem if format_of(given) == "gzip" else given
        if format_of(path) != "archive":
            found.append(path)
            continue
        inner = sorted(unpacked(path, path.stat().st_mtime_ns).rglob("[!.]*"))
        groups = ([file for file in inner if file.suffix.lower() in each and file.is_file()] for each in DATA_SUFFIXES)
        if not (data := next(filter(None, groups), None)):
            raise InputError(f"{path} is a zip archive with no layer, grid or CSV file in it.")
        found += data
    return found


@cache
def unpacked(path: Path, _modified: int) -> Path:
    """A temporary folder with a zip's content in a folder of the zip's name, or with the one file of a gzip."""
    folder = Path(tempfile.mkdtemp(prefix="screening-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    if _by_signature(_head(path)) == "gzip":
        _gunzip(path, folder / path.stem)
    else:
        unpack(path, folder / path.name)
    confinement.note_unpacked(path, folder)
    return folder


def _gunzip(path: Path, target: Path) -> None:
    """A gzip's own word on its size cannot be trusted, so the limits are checked as it grows."""
    with reading(path), gzip.open(path) as packed, target.open("wb") as file:
        while block := packed.read(1 << 20):
            _check_size(path, file.tell() + len(block))
            file.write(block)


def check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    limits.ARCHIVE_FILES.check(len(archive.infolist()), str(path))
    _check_size(path, sum(member.file_size for member in archive.infolist()))


def _check_size(path: Path, size: int) -> None:
    limits.ARCHIVE_BYTES.check(size, str(path))
    limits.ARCHIVE_RATIO.check(
        size / max(path.stat().st_size, 100_000), str(path), "Unpack it yourself if you trust it."
    )


def unpack(path: Path, folder: Path) -> None:
    """Writes plain files, never links, and none outside the folder."""
    with reading(path), zipfile.ZipFile(path) as archive:
        check_archive(path, archive)
        for name in archive.namelist():
            if not (folder / name.replace("\\", "/")).resolve().is_relative_to(folder.resolve()):
                raise InputError(f'{path} holds "{name}", which would be written outside its folder.')
        archive.extractall(folder)


@contextmanager
def reading(path: Path | str) -> Iterator[None]:
    """Reports a library's failure on a damaged file as bad input."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0][:300]
        raise InputError(f"{path} cannot be read: {cause}. Is it complete, and the right file?") from error


def filled_lines(path: Path) -> list[str]:
    """The first line of a text file, which is its title even if blank, and then those that hold something."""
    first, *rest = read_text(path, limits.TABLE_BYTES)[0].split("\n")
    return [first, *(line for line in rest if line.strip())]
