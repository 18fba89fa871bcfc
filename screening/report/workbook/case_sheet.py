"""A case's sheet: its figures, statements and workings, each row under its name in the database, and its cost lines."""

import re
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from screening.report.workbook.book import LINE_HEIGHT, Book
from screening.report.workbook.case import Case
from screening.report.workbook.figures import column_of
from screening.report.workbook.model import FIGURES, FIRST_YEAR_COLUMN, TOTAL_COLUMN, Model, Row, Year
from screening.report.workbook.states import guarded, status
from screening.report.workbook.terms import ZERO, Term, term, total
from screening.store import schema

LEGEND = "Black figures are formulas, and blue ones are values from the run. Change the inputs on the sheet Inputs."
LABEL_WIDTH = 56  # characters
KEY_ROWS = {"ebitda", "all_costs", "project_cash_flow", "equity_cash_flow", "dscr", "profit", "equity"}
COST_COLUMNS = ["line", "phase", "category", "amount", "lifetime_total", "present_value", "per_mwh", "payment"]


@dataclass(frozen=True)
class CaseSheet:
    """A case without yearly figures has no model."""

    number: int
    case: Case
    model: Model | None

    @property
    def name(self) -> str:
        return re.sub(r"[^\w .-]", "_", f"{self.number} {self.case.key[0]} {self.case.key[1]}")[:31]

    @property
    def absence(self) -> str:
        return self.case.result["reason"] or "The yearly figures of this case are not stored."

    def link(self, cell: str, value: Any) -> Term:
        """One of its cells, for another sheet."""
        return Term(f"{quote_sheetname(self.name)}!{cell}", value)

    def figure(self, name: str) -> Term | None:
        if self.model is None or name not in self.model.rows:
            return None
        return self.link(self.model.cell(name), self.model.value(name))


def gap_note(model: Model, name: str) -> str:
    if not (gaps := model.own_gaps(name)):
        return ""
    labels = "; ".join(model.inputs[each].label for each in gaps)
    start = "It does" if model.rows[name].formula else "Values. They do"
    return f"{start} not follow: {labels}. No formula covers {'; '.join(dict.fromkeys(gaps.values()))}."


def write_case(book: Book, page: CaseSheet, description: str | None) -> None:
    sheet, model = book.page(page.name), page.model
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, LABEL_WIDTH)
    sheet.set_column(2, FIRST_YEAR_COLUMN + 2 * len(page.case.years), 15.5)
    sheet.freeze_panes(0, 2)
    sheet.fit_to_pages(0, 2)
    sheet.repeat_columns(0, 1)
    book.put(sheet, 0, page.case.key, book.look("heading"))
    book.put(sheet, 1, [description], book.look("quiet"))
    if model is None:
        book.put(sheet, 2, [page.absence])
        return
    book.put(sheet, 2, [status(model), LEGEND], [book.look("bold"), book.look("quiet")])
    years = [year["year"] for year in page.case.years]
    for title, line in model.headings.items():
        book.put(sheet, line, [title, ""], book.look("band"))
        book.put(sheet, line, ["total", *years], book.look("band", "right"), TOTAL_COLUMN)
    if page.case.years[0]["calendar_year"] is not None:
        calendar = [year["calendar_year"] for year in page.case.years]
        for line in model.headings.values():
            book.put(sheet, line - 1, calendar, book.look("quiet", "right"), FIRST_YEAR_COLUMN)
    for name, row in model.rows.items():
        (_write_figure if row.section == FIGURES else _write_row)(book, sheet, model, name)
    _write_cost_lines(book, sheet, model.end + 1, page.case.cost_lines)


def _content(model: Model, name: str, i: int) -> Term | float | None:
    row, value = model.rows[name], model.value(name, i)
    if row.formula is None:
        return None if value == "" else value
    text = row.terms[i].text
    return 0 if text == ZERO.text else None if text == '""' else Term(text, value)


def _write_figure(book: Book, sheet: Any, model: Model, name: str) -> None:
    row, column = model.rows[name], column_of(model, name)
    figure = _content(model, name, 0)
    shown = guarded(model, name, term("" if figure is None else figure))
    meaning = schema.columns("results")[column].meaning
    meaning = meaning if meaning.startswith(row.label) else f"{row.label}. {meaning}"
    meaning = f"{meaning}. {gap_note(model, name)}".strip()
    looks = [book.look("quiet"), book.look(row.style, "bold"), book.look("quiet", "small", "indent"), None]
    book.put(sheet, row.line, [column, shown, row.unit, meaning], looks)


def _write_row(book: Book, sheet: Any, model: Model, name: str) -> None:
    row, gap = model.rows[name], gap_note(model, name)
    weight = "bold" if name in KEY_ROWS else ""
    label = f"{row.label} ({row.unit})" if row.unit else row.label
    label = ". ".join(filter(None, (label, gap or row.note)))
    looks = [book.look("quiet", "small", "top"), book.look(weight, "wrap", "top", "warning" if gap else "")]
    book.put(sheet, row.line, [name, label], looks)
    if len(label) > LABEL_WIDTH + 8:
        sheet.set_row(row.line, LINE_HEIGHT * (len(label) // LABEL_WIDTH + 1))
    numbers = row.style if row.is_single else f"{row.style} or dash"
    style = book.look(row.style, numbers, weight, "top", "" if row.formula else "constant")
    contents = [_content(model, name, i) for i in range(row.length)]
    book.put(sheet, row.line, contents, style, TOTAL_COLUMN if row.is_single else FIRST_YEAR_COLUMN)
    if row.is_summed:
        asker = Row("", "", "", "", 1)  # a total is no part of the model
        summed = total(Year(model, asker, 0).span(name))
        book.put(sheet, row.line, [summed], book.look(row.style, numbers, weight, "top"), TOTAL_COLUMN)


def _write_cost_lines(book: Book, sheet: Any, top: int, lines: list[dict[str, Any]]) -> None:
    styles = [book.style(schema.columns("cost_lines")[name].unit) for name in COST_COLUMNS]
    styles[-1] = book.look("right")
    book.put(sheet, top, ["Cost lines as run. They are values, and do not follow the inputs."], book.look("heading"))
    book.put(sheet, top + 1, COST_COLUMNS, [book.look("band", "right" if style else "") for style in styles])
    for row, line in enumerate(lines, top + 2):
        book.put(sheet, row, [line[name] for name in COST_COLUMNS], styles)
    end = top + len(lines) + 2
    book.put(sheet, end, ["total"], book.look("bold"))
    for i, name in list(enumerate(COST_COLUMNS))[4:-1]:
        column = xl_col_to_name(i)
        summed = Term(f"SUM({column}{top + 3}:{column}{end})", sum(line[name] or 0 for line in lines))
        book.put(sheet, end, [summed], styles[i], i)
