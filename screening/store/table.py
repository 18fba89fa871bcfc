"""Tables for people: a heading with its unit and price basis, over cells that are rounded for the eye."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TextIO

from screening.store.output import shown
from screening.store.words import Words

PAGE = 100  # the width of prose, and of the closing table of a run
WIDEST = 70  # a longer text pushes the rest of its own row aside
GAP = "  "


class Column(NamedTuple):
    label: str
    cells: list[str]
    is_number: bool = False
    under: tuple[str, ...] = ()
    """Lines below the label, such as the unit."""

    @property
    def width(self) -> int:
        """A label breaks between its words, into two lines or three."""
        label = max([*map(width_of, self.label.split()), len(self.label) // 2])
        return min(max([label, 1, *map(width_of, (*self.under, *self.cells))]), WIDEST)


def width_of(text: str) -> int:
    """In cells of a terminal, of which a Chinese character takes two."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def is_number(cell: Any) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)


def rounded(cells: Sequence[Any], words: Words | None = None, figures: int = 3) -> list[str]:
    """In the unit of `words`, with its decimals or those for some figures of the largest. Whole numbers have none."""
    if words is None:
        words, figures = Words("", decimals=0), 4
    if words.scale != 1:
        cells = [float(cell) * words.scale if is_number(cell) else cell for cell in cells]
    sizes = [abs(float(cell)) for cell in cells if isinstance(cell, float | Decimal) and math.isfinite(cell)]
    decimals = 0 if words.scale == 1 else words.decimals
    if any(sizes) and (words.scale != 1 or not all(size.is_integer() for size in sizes)):
        needed = figures - 1 - math.floor(math.log10(max(sizes)))
        decimals = min(max(needed, words.decimals), 6)
    return [f"{cell:z,.{decimals}f}" if isinstance(cell, float | Decimal) else shown(cell) for cell in cells]


def plain_column(label: str, cells: Sequence[Any]) -> Column:
    """One that has no unit."""
    return Column(shown(label), rounded(cells), any(map(is_number, cells)))


def column_in(words: Words, cells: Sequence[Any], figures: int = 3) -> Column:
    under = tuple(map(shown, filter(None, (words.unit, words.basis))))
    return Column(shown(words.label), rounded(cells, words, figures), any(map(is_number, cells)), under)


def with_bases(texts: Sequence[str], bases: Sequence[str]) -> list[str]:
    """For sums that differ in their money, each with its own beside it."""
    tails = [f" ({basis})" if text and basis else "" for text, basis in zip(texts, bases, strict=True)]
    longest = max(map(len, tails), default=0)
    return [text + tail.ljust(longest) for text, tail in zip(texts, tails, strict=True)]


def table_width(columns: Sequence[Column]) -> int:
    return sum(column.width for column in columns) + len(GAP) * (len(columns) - 1)


def write_columns(columns: Sequence[Column], stream: TextIO) -> None:
    widths = [column.width for column in columns]
    labels = [_broken(column.label, width) for column, width in zip(columns, widths, strict=True)]
    above = max(map(len, labels))
    below = max(len(column.under) for column in columns)
    laid_out = []
    for column, label, width in zip(columns, labels, widths, strict=True):
        heading = [""] * (above - len(label)) + label + list(column.under) + [""] * (below - len(column.under))
        laid_out.append([_padded(text, width, column.is_number) for text in (*heading, "-" * width, *column.cells)])
    stream.writelines(GAP.join(row).rstrip() + "\n" for row in zip(*laid_out, strict=True))


def write_table(names: Sequence[str], rows: Iterable[Sequence[Any]], stream: TextIO) -> None:
    """Rows that have no units."""
    write_columns([plain_column(name, cells) for name, *cells in zip(names, *rows, strict=True)], stream)


def paragraph(text: str, bullet: str = "") -> str:
    return "\n".join(_broken(shown(text), PAGE, initial_indent=bullet, subsequent_indent=" " * len(bullet)))


def _broken(text: str, width: int, **indents: Any) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False, **indents)


def _padded(text: str, width: int, is_right: bool) -> str:
    padding = " " * (width - width_of(text))
    return padding + text if is_right else text + padding
