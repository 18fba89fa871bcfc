"""Changing a workbook's inputs as a user would, and reading it after LibreOffice has worked it out."""

import shutil
import subprocess

import openpyxl
import pytest

from screening.report.export import write_export
from screening.store.database import Database

FIGURES = ("lcoe", "npv", "irr", "equity_npv", "equity_irr", "min_dscr")


def workbook(run, path, cases=()):
    with Database(run.database) as database:
        write_export(database, path, None, {}, cases)
    return path


def inputs(book):
    """The cells to change, with the setting of each."""
    return [(row[6].value, row[1]) for row in book["Inputs"].iter_rows(min_row=4) if row[4].data_type == "f"]


def edited(path, target, change):
    """`change` gives a new value from the setting and the old one. Saving drops the stored results."""
    book = openpyxl.load_workbook(path)
    for address, cell in inputs(book):
        cell.value = change(address, cell.value)
    book.save(target)
    return target


def recalculated(paths, folder):
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice to recalculate the workbook")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "new"]
    subprocess.run([*command, *paths], check=True, capture_output=True)
    return [openpyxl.load_workbook(folder / "new" / path.name, data_only=True) for path in paths]


class CaseSheet:
    """Read by the names in the first column."""

    def __init__(self, book, number=1):
        rows = list(next(sheet for sheet in book if sheet.title.startswith(f"{number} ")).values)
        names = [row[0] for row in rows]
        top = names.index("Timeline")
        self.key = dict(zip(("plot", "device", "scenario"), rows[0], strict=False))
        self.state, self.figures = rows[2][0], {row[0]: row[1] for row in rows[3:top]}
        count = sum(year is not None for year in rows[top][3:])
        self.yearly = {row[0]: list(row[3 : 3 + count]) for row in rows[top : names.index("line")]}
        self.labels = {row[0]: row[1] for row in rows[top : names.index("line")]}
