"""The Excel workbook: a summary, inputs that drive a sheet of formulas for each case, and the run's tables."""

from collections.abc import Sequence
from pathlib import Path

from xlsxwriter.exceptions import FileCreateError

from screening.report.workbook.book import Book
from screening.report.workbook.building import build_model
from screening.report.workbook.case import Case
from screening.report.workbook.case_sheet import CaseSheet, write_case
from screening.report.workbook.inputs_sheet import place_inputs, write_inputs
from screening.report.workbook.summary import Summary
from screening.report.workbook.tables import write_assumptions, write_ranking, write_uncertainty
from screening.store.database import Database
from screening.store.words import Wording

__all__ = ["write_workbook"]


def write_workbook(database: Database, path: Path, cases: Sequence[Sequence[str]]) -> None:
    """`cases` are those that get a sheet, each as its plot, device and scenario."""
    run, words = database.records("FROM run")[0], Wording(database)
    has_costs = bool(database.value("SELECT count(*) FROM cost_lines"))
    chosen = [Case(database, words, key) for key in cases]
    pages = [CaseSheet(n, case, build_model(case) if case.years else None) for n, case in enumerate(chosen, 1)]
    blocks = place_inputs(pages)
    for _, model, _ in blocks:
        model.work_out()
    book = Book(path)
    Summary(book, pages if has_costs else []).write(run["name"], run["description"])
    if blocks:
        write_inputs(book, blocks)
    write_ranking(book, database, words)
    write_assumptions(book, run, words)
    for page in pages if has_costs else ():
        write_case(book, page, run["description"])
    if database.value("SELECT count(*) FROM exceedance"):
        write_uncertainty(book, database, cases)
    try:
        book.file.close()
    except FileCreateError as error:
        raise error.args[0] from None
