"""The file and its styles. Users' text is only ever written as text, and no formula holds any."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter

from screening.report.workbook.terms import Term
from screening.store import schema

NAVY, BLUE, GREY, AMBER = "#16324F", "#2B7BBA", "#5A6570", "#8A4B00"
NUMBERS = {"whole": "#,##0", "fine": "#,##0.00", "ratio": "0.0000", "fraction": "0.00%", "millions": "#,##0.0,,"}
LOOKS: dict[str, dict[str, Any]] = {name: {"num_format": code, "align": "right"} for name, code in NUMBERS.items()} | {
    "title": {"bold": True, "font_size": 16, "font_color": NAVY},
    "heading": {"bold": True, "font_size": 12, "font_color": NAVY},
    "head": {"bold": True, "bg_color": "#E3F0F8", "bottom": 1},
    "band": {"bold": True, "bg_color": NAVY, "font_color": "#FFFFFF"},
    "bold": {"bold": True},
    "quiet": {"font_color": GREY},
    "small": {"font_size": 9, "bold": False},
    "warning": {"font_color": AMBER},
    "constant": {"font_color": "#0000C8"},
    "input": {"font_color": "#0000C8", "bg_color": "#FFF6D5", "border": 1, "border_color": "#C9B458"},
    "ruled": {"bottom": 1, "bottom_color": "#D9DEE3"},
    "wrap": {"text_wrap": True},
    "middle": {"valign": "vcenter"},
    "top": {"valign": "top"},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "indent": {"indent": 1},
    "link": {"font_color": "#0B5CAD", "underline": 1},
}
LOOKS |= {f"{name} or dash": {"num_format": f'{code};-{code};"\N{EN DASH}"'} for name, code in NUMBERS.items()}
LINE_HEIGHT = 14.5  # points


class Book:
    def __init__(self, path: Path) -> None:
        options = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
        scratch = {"tmpdir": str(path.parent)}  # so that only one disk can be full, and nothing is left if it is
        self.file = xlsxwriter.Workbook(path, options | scratch)
        self._looks: dict[tuple[str, ...], Any] = {}

    def look(self, *names: str) -> Any:
        """Some of LOOKS together. A later one wins."""
        if names not in self._looks:
            properties = {key: value for name in names if name for key, value in LOOKS[name].items()}
            self._looks[names] = self.file.add_format(properties)
        return self._looks[names]

    def style(self, unit: str) -> Any:
        """For a column in a unit of schema.sql."""
        if unit == "text":
            return None
        is_large = schema.without_basis(unit) in ("money", "money/year", "money/MW", "MWh", "count", "h")
        return self.look(unit if unit in ("ratio", "fraction") else "whole" if is_large else "fine")

    def page(self, name: str) -> Any:
        """A sheet for people, which prints across the width of a page."""
        sheet = self.file.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.set_margins(0.5, 0.5, 0.5, 0.5)
        sheet.fit_to_pages(1, 0)
        return sheet

    @staticmethod
    def put(sheet: Any, row: int, values: Iterable[Any], styles: Any = None, first: int = 0) -> None:
        """Only a Term becomes a formula. Its value is stored too, for viewers that do not calculate."""
        for i, value in enumerate(values):
            style = styles[i] if isinstance(styles, list) else styles
            if isinstance(value, Term):
                is_error = not isinstance(value.value, str) and not np.isfinite(value.value)
                stored = value.value if isinstance(value.value, str) else "#NUM!" if is_error else float(value.value)
                sheet.write_formula(row, first + i, f"={value.text}", style, stored)
            elif isinstance(value, str) and value.startswith("<r>"):  # XlsxWriter would take it for its own markup
                sheet.write_rich_string(row, first + i, value[0], value[1], value[2:], *filter(None, [style]))
            elif isinstance(value, str) and value:
                sheet.write_string(row, first + i, value, style)
            elif value is not None:
                sheet.write(row, first + i, value, style)

    def paragraph(self, sheet: Any, row: int, text: str, columns: int, width: int, *looks: str) -> None:
        """Wrapped across some columns that hold about `width` characters."""
        style = self.look("wrap", "top", *looks)
        sheet.merge_range(row, 0, row, columns - 1, "", style)
        self.put(sheet, row, [text], style)
        sheet.set_row(row, LINE_HEIGHT * (len(text) // width + 1) + 2)
