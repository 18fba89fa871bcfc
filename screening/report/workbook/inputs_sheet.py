"""The sheet Inputs: a block for each case, with the figures that its inputs give."""

from collections.abc import Sequence
from typing import Any

from screening.report.workbook.book import LINE_HEIGHT, Book
from screening.report.workbook.case_sheet import CaseSheet
from screening.report.workbook.model import Input, Model
from screening.report.workbook.states import CHANGED, INVALID, RERUN, unfollowed
from screening.report.workbook.terms import Term, call, choose, either

NAME = "Inputs"
WIDTHS = {"Input": 34, "Value": 16, "As run": 16, "Unit": 22, "State": 10, "What moves": 66, "Setting": 30}
RESULTS = ("npv", "irr", "lcoe", "equity_irr", "min_dscr")
FIRST_LINE = 3
INTRODUCTION = (
    "Change the yellow cells, and the case's sheet and the summary follow. The layout, the choices made by cost and "
    "the amounts borrowed are held. The last column names the setting that makes the same change in a run."
)


def place_inputs(pages: Sequence[CaseSheet]) -> list[tuple[CaseSheet, Model, int]]:
    """Gives each input its cells. It returns the cases that have a block, each with its first line."""
    blocks, top = [], FIRST_LINE
    for page in pages:
        if page.model is None:
            continue
        blocks.append((page, page.model, top))
        for line, each in enumerate(page.model.inputs.values(), top + 2):
            each.cell, each.run_cell, each.state_cell = (f"{NAME}!${column}${line + 1}" for column in "BCE")
        top += 3 + len(page.model.inputs) + sum(name in page.model.rows for name in RESULTS)
    return blocks


def write_inputs(book: Book, blocks: list[tuple[CaseSheet, Model, int]]) -> None:
    sheet = book.page(NAME)
    sheet.set_tab_color("#E3B505")
    sheet.set_h_pagebreaks([top for _, _, top in blocks[2::2]])
    for column, width in enumerate(WIDTHS.values()):
        sheet.set_column(column, column, width)
    book.put(sheet, 0, [NAME], book.look("title"))
    book.paragraph(sheet, 1, INTRODUCTION, len(WIDTHS), sum(WIDTHS.values()), "quiet")
    heads = [
        book.look("head", "right" if name in ("Value", "As run") else "indent" if i else "")
        for i, name in enumerate(WIDTHS)
    ]
    for page, model, top in blocks:
        book.put(sheet, top, [f"{page.number}  {page.case.title}", *[""] * (len(WIDTHS) - 1)], book.look("band"))
        book.put(sheet, top + 1, WIDTHS, heads)
        gaps = unfollowed(model)
        for line, (name, each) in enumerate(model.inputs.items(), top + 2):
            _write_input(book, sheet, line, each, gaps.get(name))
        shown = [name for name in RESULTS if name in model.rows]
        for line, name in enumerate(shown, top + 2 + len(model.inputs)):
            row = model.rows[name]
            looks = [("bold",), (row.style, "bold"), (row.style, "quiet"), ("quiet", "indent")]
            values = [row.label, page.figure(name), model.value(name), row.unit]
            book.put(sheet, line, values, [book.look(*look) for look in looks])


def _state(line: int, each: Input) -> Term:
    value, as_run = Term(f"B{line + 1}", each.value), Term(f"C{line + 1}", each.value)
    low, high = each.bounds
    usable = choose(either(value < low, value > high), INVALID, CHANGED)
    return choose(call("ISNUMBER", lambda _: True, value), choose(value.equals(as_run), "", usable), INVALID)


def _write_input(book: Book, sheet: Any, line: int, each: Input, gap: tuple[list[str], str] | None) -> None:
    note = each.note
    if gap:
        note = f'No formula covers {gap[1]}. After a change, these read "{RERUN}": {", ".join(gap[0])}.'
    cells = [
        (each.label, ("ruled", "wrap")),
        (each.value, (each.style, "input")),
        (each.value, (each.style, "quiet", "ruled")),
        (each.unit, ("quiet", "ruled", "indent")),
        (_state(line, each), ("warning", "bold", "ruled", "indent")),
        (note, ("warning" if gap else "quiet", "small", "wrap", "ruled", "indent")),
        (each.address, ("quiet", "small", "ruled", "indent")),
    ]
    book.put(sheet, line, [value for value, _ in cells], [book.look(*look, "middle") for _, look in cells])
    lines = max(len(note) // 78, len(each.label) // WIDTHS["Input"]) + 1
    sheet.set_row(line, max(0.85 * LINE_HEIGHT * lines + 4, 18))
    low, high = each.bounds
    limits = f"{low:.0%} to {high:.0%}" if each.style == "fraction" else f"{low:,.0f} to {high:,.0f}"
    rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
    sheet.data_validation(line, 1, line, 1, rule | {"error_message": f"Enter a number from {limits}."})
