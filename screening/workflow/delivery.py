"""The published files: how they get into the output folder, and whether they are still whole."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from screening.store import integrity
from screening.workflow.folder import flush
from screening.workflow.seals import Seal, checksum

RECEIPT = "delivered.json"
DATABASE = ".duckdb"


def _receipt(work: Path, step: str) -> Seal:
    return Seal(work / RECEIPT, work.parent, step)


def _when_new(path: Path) -> str | None:
    """A database counts by its tables, since a viewer may rewrite the file and a user may add to it."""
    return integrity.summary(path) if path.suffix == DATABASE else checksum(path)


def _when_changed(path: Path) -> str | None:
    return integrity.summary(path, read_all=True) if path.suffix == DATABASE else checksum(path)


def _flushed(files: list[Path]) -> dict[Path, str | None]:
    """Their sums, which are worked out while the disk takes them."""
    with ThreadPoolExecutor(1) as disk:
        flushes = disk.map(flush, files)
        sums = {path: _when_new(path) for path in files}
        list(flushes)
    return sums


def _is_in(out: Path, path: Path) -> bool:
    """Whether the folder has this file already, as it has the yields after a new price. A database is always new."""
    try:
        return path.suffix != DATABASE and (out / path.name).read_bytes() == path.read_bytes()
    except OSError:
        return False


def deliver(files: list[Path], work: Path, step: str, lasting: bool) -> None:
    """Renames a step's files into the output folder.

    One that the same step put there before stays, if it is whole. So does one that has the same content.
    """
    receipt, out = _receipt(work, step), work.parent
    whole = receipt.whole_files(_when_changed)
    new = []
    for path in (path for path in files if path.name not in whole):
        if _is_in(out, path):
            receipt.add(path.name, checksum(path))
        else:
            new.append(path)
    sums = _flushed(new) if lasting else dict.fromkeys(new)
    if not whole:  # it may be another step's, and is about to be untrue
        receipt.path.unlink(missing_ok=True)
    for path, summed in sums.items():
        (out / f"{path.name}.wal").unlink(missing_ok=True)  # a viewer's log belongs to the old file
        path.replace(out / path.name)
        receipt.add(path.name, summed)
    receipt.save()
    for path in files:
        path.unlink(missing_ok=True)


def is_delivered(work: Path, step: str) -> bool:
    receipt = _receipt(work, step)
    return bool(receipt.files) and receipt.whole_files(_when_changed) == set(receipt.files)
