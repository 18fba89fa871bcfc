"""Several stages read the same files of the atlas, and so does every run of a notebook."""

from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import TypeVar

from screening import atlas

T = TypeVar("T")


def once(read: Callable[[Path], T]) -> Callable[[Path], T]:
    """A process reads a layer or file again only when it has changed. All callers share the result, and leave it be."""

    @lru_cache(maxsize=2)
    def remembered(path: Path, _changed: tuple[int, ...]) -> T:
        return read(path)

    @wraps(read)
    def reader(path: Path) -> T:
        files = atlas.layer_paths(path) if atlas.is_layer(path) else [path]
        return remembered(path, tuple(file.stat().st_ctime_ns for file in files if file.exists()))

    return reader
