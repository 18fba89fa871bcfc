"""The sheet that the workbook opens on: each case's figures, charts, and what the formulas do not cover."""

from collections.abc import Iterator, Sequence
from typing import Any

from xlsxwriter.utility import quote_sheetname

from screening.report.workbook.book import BLUE, GREY, NAVY, NUMBERS, Book
from screening.report.workbook.case_sheet import CaseSheet
from screening.report.workbook.figures import INVESTMENT
from screening.report.workbook.model import FIRST_YEAR_COLUMN, Model
from screening.report.workbook.states import RERUN, status, unfollowed
from screening.report.workbook.terms import Term

NAME = "Summary"
FIGURES = (INVESTMENT, "lcoe", "npv", "irr", "equity_npv", "equity_irr", "min_dscr")
CASE_WIDTH, WIDTH = 38, 14  # characters
HEAD_LINE, CHART_LINES, CHART_WIDTH = 3, 19, 640  # the last in pixels
MILLIONS_FROM = 2e7  # of investment
FONT = {"size": 9, "color": GREY}
OLD_DATABASE = (
    "An earlier release wrote this database, so only the discount rate is an input. Revenue, costs, tax and loans are "
    "values. Run the study again to get the other inputs."
)
HOW_TO = (
    "Change prices, yield, costs, tax and rates on the sheet Inputs, and these figures follow, with the debt held. "
    "The sheets Ranking, Assumptions and Uncertainty, and each case's cost lines, stay as they were run."
)


def _as_text(title: str) -> str:
    """XlsxWriter takes a title such as "Bank!A1" for a reference to a cell."""
    return title.replace("!", "!\N{ZERO WIDTH SPACE}")


class Summary:
    def __init__(self, book: Book, pages: Sequence[CaseSheet]) -> None:
        self.book, self.pages, self.sheet = book, pages, book.page(NAME)
        self.models = [(page, page.model) for page in pages if page.model]
        self.figures = [name for name in FIGURES if any(name in model.rows for _, model in self.models)]
        self.in_millions = any(abs(model.value(INVESTMENT)) >= MILLIONS_FROM for _, model in self.models)
        self.columns = 1 + max(len(self.figures) + 3, 10)

    def write(self, name: str, description: str | None) -> None:
        self.sheet.set_column(0, 0, CASE_WIDTH)
        self.sheet.set_column(1, self.columns - 1, WIDTH)
        self.book.put(self.sheet, 0, [name], self.book.look("title"))
        self._paragraph(1, description or "", "quiet")
        line = self._table() + 1
        if self.models:
            self._charts(line)
            line += CHART_LINES
        self.book.put(self.sheet, line, ["What follows the inputs"], self.book.look("heading"))
        for row, (text, look) in enumerate(self._notes(), line + 1):
            self._paragraph(row, text, look)

    def _paragraph(self, line: int, text: str, look: str) -> None:
        self.book.paragraph(self.sheet, line, text, self.columns, CASE_WIDTH + WIDTH * (self.columns - 1), look)

    def _heading(self, name: str) -> tuple[str, str, str]:
        """The label, the unit and the style of a figure, for all the cases."""
        rows = [model.rows[name] for _, model in self.models if name in model.rows]
        unit = " or ".join(dict.fromkeys(row.unit for row in rows))
        label = "Developer's investment" if len({row.label for row in rows}) > 1 else rows[0].label
        if rows[0].style == "whole" and self.in_millions:
            return label, f"million {unit}", "millions"
        return label, unit, rows[0].style

    def _table(self) -> int:
        """The last figure is the NPV, or else the LCOE, as it was run. It returns the line after the table."""
        book, sheet = self.book, self.sheet
        heads = [("Capacity", "MW", "fine"), *map(self._heading, self.figures)]
        if self.models:
            label, unit, style = self._heading(self._compared)
            heads += [(f"{label} as run", unit, style), ("State", "", "right")]
        labels, units, styles = zip(("Case", "plot · device · scenario", "left"), *heads, strict=True)
        sides = ["left", *["right"] * len(heads)]
        book.put(sheet, HEAD_LINE, labels, [book.look("band", "wrap", "middle", side) for side in sides])
        units = tuple(unit.replace(", ", ",\n") for unit in units)
        book.put(sheet, HEAD_LINE + 1, units, [book.look("head", "small", "wrap", "top", side) for side in sides])
        sheet.set_row(HEAD_LINE, 32)
        sheet.set_row(HEAD_LINE + 1, 26)
        looks = [book.look(style, "ruled", "middle") for style in styles]
        for line, page in enumerate(self.pages, HEAD_LINE + 2):
            figures: list[Any] = [page.absence]
            if model := page.model:
                state = status(model)
                as_run = model.value(self._compared) if self._compared in model.rows else ""
                shown = [page.figure(name) or "" for name in self.figures]
                figures = [*shown, as_run, page.link("$A$3", state.value if isinstance(state, Term) else state)]
            capacity = page.case.result["capacity_mw"] or ""
            book.put(sheet, line, [capacity], book.look("whole" if self.in_millions else "fine", "ruled", "middle"), 1)
            book.put(sheet, line, figures, looks[2:] if model else book.look("quiet", "indent", "middle"), 2)
            look = book.look("link", "ruled", "middle", "wrap")
            sheet.write_url(line, 0, f"internal:{quote_sheetname(page.name)}!A1", look, "case")
            book.put(sheet, line, [page.case.title], look)
            sheet.set_row(line, 6 + 14 * (len(page.case.title) // (CASE_WIDTH + 4) + 1))
        return HEAD_LINE + 2 + len(self.pages)

    @property
    def _compared(self) -> str:
        return next(name for name in ("npv", "lcoe", INVESTMENT) if name in self.figures)

    def _chart(self, kind: str, title: str, unit: str, style: str) -> Any:
        chart = self.book.file.add_chart({"type": kind})
        chart.set_title({"name": _as_text(title), "name_font": {"size": 11, "bold": True, "color": NAVY}})
        grid = {"visible": True, "line": {"color": "#E4E8EC"}}
        numbers = "#,##0,," if style == "millions" else NUMBERS["whole"]
        axis = {"name": _as_text(unit), "name_font": FONT | {"bold": False}, "num_font": FONT, "num_format": numbers}
        chart.set_y_axis(axis | {"major_gridlines": grid, "line": {"none": True}})
        chart.set_legend({"position": "bottom", "font": FONT})
        chart.set_chartarea({"border": {"color": "#D9DEE3"}})
        chart.set_size({"width": CHART_WIDTH, "height": 20 * CHART_LINES - 20})
        return chart

    def _charts(self, line: int) -> None:
        self.sheet.insert_chart(line, 0, self._cash_chart(*self.models[0]))
        self.sheet.insert_chart(line, 0, self._case_chart(), {"x_offset": CHART_WIDTH + 16})

    def _cash_chart(self, page: CaseSheet, model: Model) -> Any:
        def cells(line: int) -> list[Any]:
            return [page.name, line, FIRST_YEAR_COLUMN, line, FIRST_YEAR_COLUMN + len(page.case.years) - 1]

        is_dated = page.case.years[0]["calendar_year"] is not None
        years = cells(model.headings["Timeline"] - is_dated)
        name, what = ("project_cash_flow", "Cash flow before debt") if page.case.has_income else ("all_costs", "Costs")
        unit = f"{'million ' * self.in_millions}{page.case.words.nominal}"
        chart = self._chart("column", f"{what}: {page.case.title}", unit, "millions" if self.in_millions else "whole")
        yearly = {"name": "In the year", "fill": {"color": BLUE}, "gap": 40}
        chart.add_series(yearly | {"categories": years, "values": cells(model.rows[name].line)})
        if page.case.has_income:
            curve = self.book.file.add_chart({"type": "line"})
            so_far = {"name": "So far", "line": {"color": NAVY, "width": 2}}
            curve.add_series(so_far | {"categories": years, "values": cells(model.rows["cumulative"].line)})
            chart.combine(curve)
        axis = {"label_position": "low", "num_font": FONT | {"rotation": 360}, "interval_unit": 5, "interval_tick": 5}
        chart.set_x_axis(axis | {"name": None if is_dated else "Year", "name_font": FONT | {"bold": False}})
        return chart

    def _case_chart(self) -> Any:
        def cells(column: int) -> list[Any]:
            return [NAME, HEAD_LINE + 2, column, HEAD_LINE + 1 + len(self.pages), column]

        label, unit, style = self._heading(self._compared)
        chart = self._chart("column", f"{label} by case", unit, style)
        columns = {
            "As run": (2 + len(self.figures), "#B8C2CC"),
            "At these inputs": (2 + self.figures.index(self._compared), BLUE),
        }
        for name, (column, colour) in columns.items():
            series = {"name": name, "fill": {"color": colour}, "gap": 80}
            chart.add_series(series | {"categories": cells(0), "values": cells(column)})
        chart.set_x_axis({"label_position": "low", "num_font": FONT | {"size": 8}})
        return chart

    def _notes(self) -> Iterator[tuple[str, str]]:
        """Each with its look."""
        if not self.models:
            yield "Nothing does, since the run stored no yearly money for these cases. See the sheet Ranking.", ""
            return
        yield (HOW_TO, "") if self.models[0][0].case.terms else (OLD_DATABASE, "warning")
        for page, model in self.models:
            for name, (labels, cause) in unfollowed(model).items():
                text = f"{page.case.title}: {model.inputs[name].label} does not flow through, since no formula covers "
                yield f'{text}{cause}. After a change, these read "{RERUN}": {", ".join(labels)}.', "warning"
