"""The output folder and its work folder, in which nothing appears until it is whole."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from screening import stopping
from screening.errors import RunError

DEFAULT_OUT = Path("results")
WORK = ".work"
# These lie in the work folder for as long as a run lasts.
INPUTS = ".inputs"  # the files that stand in for objects
SIDE_OUT = ".side"  # the output folder of a side run
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def flush(path: Path) -> None:
    """Puts a file on the disk, in case the power fails. Some file systems tell only now that they are full."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def _beside(target: Path) -> Iterator[Path]:
    """A path in the target's folder, at which nothing is left afterwards."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".partial-{os.getpid()}-{target.name}")
    remove(partial)
    try:
        with stopping.on_stop(lambda: remove(partial)):
            yield partial
    finally:
        remove(partial)


@contextmanager
def aside(target: Path) -> Iterator[Path]:
    """A path to write to, which becomes the target only when it is whole."""
    with _beside(target) as partial:
        yield partial
        if not (partial.is_dir() and target.is_dir()):  # else the job of a killed run got there first
            partial.replace(target)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """As `aside`, for a file that the user has asked for. It has a folder to itself, for its writer's scratch files."""
    try:
        with _beside(target) as folder:
            folder.mkdir()
            yield folder / target.name
            flush(folder / target.name)
            (folder / target.name).replace(target)
    except OSError as error:
        if error.errno not in (*NO_ROOM, errno.EIO):
            raise
        raise RunError(f"{target} was not written: {error.strerror}. Make room, or choose another place.") from None
