"""Keeps what is downloaded. A file appears under its name only when it is whole and has passed its check."""

import hashlib
import os
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
from filelock import FileLock, Timeout

from screening.download.failures import DownloadError, NotData
from screening.download.hosts import public
from screening.download.progress import say
from screening.errors import InputError

if TYPE_CHECKING:
    from screening.download.client import Client


@dataclass(frozen=True)
class Piece:
    """One file of the cache. `check` raises if a file is not that. `fill` writes it, where one GET would not."""

    path: Path
    url: str
    check: Callable[[Path], object]
    fill: Callable[["Client", Path], None] | None = None
    by_hand: str | None = None  # how to get it without this program, where that is not simply from `url`

    @property
    def remedy(self) -> str:
        return self.by_hand or f"get {public(self.url)} and save it as {self.path}"


def services_folder() -> Path:
    return platformdirs.user_cache_path("screening") / "services"


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def obtain(pieces: Sequence[Piece], what: str) -> None:
    """Downloads those that the cache lacks, or holds damaged."""
    lacking = [piece for piece in pieces if _fault(piece, piece.path)]
    if not lacking:
        return
    from screening.download.client import Client  # with requests, which most runs do not need

    with closing(Client()) as client:
        for number, piece in enumerate(lacking, 1):
            try:
                _obtain(piece, client, f"Downloading {what}, {number} of {len(lacking)}: {piece.path.name}")
            except DownloadError as error:
                problem = f"{piece.path.name} was not downloaded: {error}."
                if piece.path.exists():
                    problem += f" The cache's copy will not do: {_fault(piece, piece.path)}."
                raise DownloadError(f"{problem} Run again, or {_remedy(lacking[number - 1 :])}.") from None


def _remedy(pieces: Sequence[Piece]) -> str:
    """That of the first piece, and a file that lists those of all."""
    remedies = list(dict.fromkeys(piece.remedy for piece in pieces))
    if len(remedies) == 1:
        return remedies[0]
    listing = _listing_of(pieces[0])
    listing.write_text("".join(f"{remedy}\n" for remedy in remedies), "utf-8")
    return f"{remedies[0]}, and likewise all {len(remedies)} that {listing} lists"


def _listing_of(piece: Piece) -> Path:
    return piece.path.with_name(f"{piece.path.name}.needed.txt")


def _fault(piece: Piece, path: Path) -> str | None:
    if not path.is_file():
        return "it is missing"
    try:
        piece.check(path)
    except InputError as error:
        return str(error).replace(str(path), "the answer").rstrip(".")
    except MemoryError:
        raise
    except Exception as error:  # each library has its own ways to fail on a damaged file
        return f"the answer cannot be read ({type(error).__name__})"
    return None


def _obtain(piece: Piece, client: "Client", announcement: str) -> None:
    """The system frees the lock of a run that is killed, and the next takes over its partial file."""
    piece.path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(piece.path.with_name(f".{piece.path.name}.lock"))
    try:
        lock.acquire(timeout=2)
    except Timeout:
        say(f"Waiting for another job that is downloading {piece.path.name}")
        lock.acquire()
    try:
        if _fault(piece, piece.path):
            say(announcement)
            with suppress(NotData):  # once may be chance, such as a spoilt remnant of an earlier run
                return _download(piece, client)
            _download(piece, client)
    finally:
        lock.release()


def _download(piece: Piece, client: "Client") -> None:
    partial = piece.path.with_name(f".{piece.path.name}.partial")
    try:
        if piece.fill:
            piece.fill(client, partial)
        else:
            client.save(piece.url, partial)
        if fault := _fault(piece, partial):
            raise NotData(fault)
    except NotData:
        partial.unlink(missing_ok=True)
        raise
    with partial.open("rb+") as file:
        os.fsync(file.fileno())
    partial.replace(piece.path)
    _listing_of(piece).unlink(missing_ok=True)
