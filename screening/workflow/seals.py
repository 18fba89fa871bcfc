"""Tells whether the files that a run wrote are still as it left them.

A seal lists each file's stamp (size and times) and checksum. A file whose stamp is as listed need not be read, which
keeps an unchanged rerun quick. One that was only touched or copied passes by its checksum, and gets a new stamp.

A power cut can spoil a file and leave its stamp. So before a job may read it, it is read anyway, unless it is large and
the machine has been up ever since its checksum was taken.
"""

import json
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from screening.workflow.folder import aside

SEAL = "seal.json"
LARGE_BYTES = 1 << 22


@cache
def boot() -> str | None:
    """Differs from machine to machine, and after every restart. None where the system does not tell."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text()
    except OSError:
        return None


def stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def checksum(path: Path) -> str | None:
    """Against accidents only, so it can be a quick one."""
    total = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            total = zlib.crc32(block, total)
    return f"{path.stat().st_size}-{total:08x}"


class Seal:
    """Kept at `path`, for the files in `folder` that a step wrote. One that is damaged, or another step's, is empty."""

    def __init__(self, path: Path, folder: Path, step: str) -> None:
        self.path, self.folder, self.step = path, folder, step
        self.files: dict[str, list[Any]] = {}
        self.boot = boot()  # in which all its files were last read
        try:
            saved = json.loads(path.read_bytes())
            if saved["step"] == step:
                self.files = {name: [stamped, summed] for name, (stamped, summed) in saved["files"].items()}
                self.boot = saved.get("boot")
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            pass

    def add(self, name: str, summed: str | None) -> None:
        self.files[name] = [stamp(self.folder / name), summed]

    def save(self) -> None:
        with aside(self.path) as partial:
            partial.write_text(json.dumps({"step": self.step, "boot": self.boot, "files": self.files}))

    def whole_files(self, summing: Callable[[Path], str | None] = checksum, thorough: bool = False) -> set[str]:
        """`thorough` reads even those whose stamps are as listed."""
        has_stayed_up = self.boot is not None and self.boot == boot()
        whole, restamped = set(), False
        for name, (stamped, summed) in self.files.items():
            if not (path := self.folder / name).is_file():
                continue
            now = stamp(path)
            is_trusted = not thorough or (has_stayed_up and now[0] >= LARGE_BYTES)
            if (now == stamped and is_trusted) or (summed is not None and summing(path) == summed):
                whole.add(name)
                restamped |= now != stamped
                self.files[name] = [now, summed]
        if thorough and self.boot != boot() and whole == set(self.files):
            self.boot, restamped = boot(), True
        if restamped:
            self.save()
        return whole


def seal_step(folder: Path, key: str) -> None:
    """For a step that is still aside."""
    seal = Seal(folder / SEAL, folder, key)
    for path in sorted(folder.rglob("*")):
        if path.is_file():
            seal.add(path.relative_to(folder).as_posix(), checksum(path))
    seal.save()


def is_whole(step: Path, thorough: bool) -> bool:
    seal = Seal(step / SEAL, step, step.name)
    return bool(seal.files) and seal.whole_files(thorough=thorough) == set(seal.files)
