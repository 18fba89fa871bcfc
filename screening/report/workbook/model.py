"""A case as rows of formulas and values, which knows what each input reaches, and what it should reach but does not."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from screening.report.workbook.case import Case
from screening.report.workbook.terms import ONE, ZERO, Term, total

FIGURES = "Figures"
FIGURE_COLUMN, TOTAL_COLUMN, FIRST_YEAR_COLUMN = 1, 2, 3
FIRST_LINE = 3
MONEY = "money"
UNMATCHED = "how the run found the row {}"
Formula = Callable[["Year"], Term]


@dataclass
class Input:
    """A cell of the sheet Inputs. `address` is the setting that makes the same change in a run."""

    label: str
    unit: str
    style: str
    value: float
    bounds: tuple[float, float]
    address: str
    note: str = ""
    is_rate: bool = False  # it discounts, and so moves no cash
    cell: str = ""
    run_cell: str = ""
    state_cell: str = ""


@dataclass
class Row:
    """With both a formula and `values`, those are the run's, and the formula stays only if it gives them.

    `gaps` are the inputs and rows that should move it and do not, each with the cause.
    """

    section: str
    label: str
    unit: str
    style: str
    length: int  # 1 for a single figure
    formula: Formula | None = None
    values: list[Any] | None = None
    gaps: dict[str, str] = field(default_factory=dict)
    note: str = ""
    is_summed: bool = False
    is_single: bool = False
    line: int = 0
    uses: set[str] = field(default_factory=set)
    terms: dict[int, Term] = field(default_factory=dict)


def cells(values: Iterable[Any]) -> list[Any]:
    return [None if value is None or value != value else float(value) for value in values]


class Model:
    def __init__(self, case: Case) -> None:
        self.case, self.section = case, FIGURES
        self.inputs: dict[str, Input] = {}
        self.rows: dict[str, Row] = {}
        self.headings: dict[str, int] = {}  # the line of each section
        self.end = FIRST_LINE

    # Declaring

    def add(self, name: str, label: str, source: Any, unit: str = MONEY, style: str = "whole", **options: Any) -> Row:
        """A row by year, from a formula or from values. Money of the day is summed."""
        row = Row(self.section, label, self.case.words.nominal if unit == MONEY else unit, style, len(self.case.years))
        if callable(source):
            row.formula = source
        elif source is not None:
            row.values = cells(source)
        vars(row).update({"is_summed": unit == MONEY} | options)
        self.rows[name] = row
        return row

    def single(
        self, name: str, label: str, source: Any, unit: str = "", style: str = "fraction", **options: Any
    ) -> Row:
        """A row of one figure."""
        source = source if callable(source) else [source]
        return self.add(name, label, source, unit, style, length=1, is_single=True, is_summed=False, **options)

    def define(self, name: str, formula: Formula, gaps: dict[str, str] | None = None) -> None:
        """Gives a formula to a row of the run's figures, if the case has that row."""
        if row := self.rows.get(name):
            row.formula, row.gaps, row.note = formula, row.gaps | (gaps or {}), ""

    # Working out

    def lay_out(self) -> None:
        """Gives each row its line."""
        line = FIRST_LINE
        for section in dict.fromkeys([FIGURES, *(row.section for row in self.rows.values())]):
            if section != FIGURES:
                self.headings[section], line = line + 2, line + 3
            for row in self.rows.values():
                if row.section == section:
                    row.line, line = line, line + 1
        self.end = line

    def work_out(self) -> None:
        """Each formula is tried on the run's own figures, so one that fails takes no other with it."""
        formulas = {name: row for name, row in self.rows.items() if row.formula}
        for i in range(max(row.length for row in self.rows.values())):
            for name in (name for name, row in formulas.items() if i < row.length):
                self.term(name, i)
        cash_inputs = {name for name, each in self.inputs.items() if not each.is_rate}
        unmatched = {name: self.reaching(name) for name, row in formulas.items() if not self._matches(row)}
        for name, reached in unmatched.items():
            row = self.rows[name]
            row.formula, row.note = None, ""
            row.gaps |= dict.fromkeys(sorted(reached | cash_inputs), UNMATCHED.format(name))

    def _matches(self, row: Row) -> bool:
        if row.values is None:
            return True
        found = [row.terms[i].value for i in range(row.length)]
        ours = np.array([np.nan if isinstance(value, str) else value for value in found], float)
        stored = np.array(row.values, float)
        allowed = 1e-9 * np.abs(np.nan_to_num(stored)).max() + (10 * self.case.noise if row.style == "whole" else 1e-12)
        return bool(np.allclose(ours, stored, rtol=0, atol=allowed, equal_nan=True))

    def term(self, name: str, i: int) -> Term:
        row = self.rows[name]
        if i not in row.terms:
            assert row.formula is not None
            row.terms[i] = row.formula(Year(self, row, i))
        return row.terms[i]

    def value(self, name: str, i: int = 0) -> Any:
        row = self.rows[name]
        if row.values is not None and row.values[i] is not None:
            return row.values[i]
        return self.term(name, i).value if row.formula else ""

    def cell(self, name: str, i: int = 0, fixed: bool = False) -> str:
        row = self.rows[name]
        if row.is_single:
            return str(
                xl_rowcol_to_cell(row.line, FIGURE_COLUMN if row.section == FIGURES else TOTAL_COLUMN, True, True)
            )
        return str(xl_rowcol_to_cell(row.line, FIRST_YEAR_COLUMN + i, col_abs=fixed))

    # What reaches what

    def _behind(self, name: str) -> Iterator[str]:
        """A row or input, and all that its formulas lead back to or should."""
        seen, waiting = {name}, [name]
        while waiting:
            yield (current := waiting.pop())
            if row := self.rows.get(current):
                waiting += sorted((row.uses | row.gaps.keys()) - seen)
                seen.update(waiting)

    def reaching(self, name: str) -> set[str]:
        """The inputs that a row depends on."""
        return self.inputs.keys() & set(self._behind(name))

    def own_gaps(self, name: str) -> dict[str, str]:
        """The inputs that this row itself fails to follow, each with the cause."""
        return {each: cause for moved, cause in self.rows[name].gaps.items() for each in sorted(self.reaching(moved))}

    def missed(self, name: str) -> dict[str, str]:
        """The inputs whose change would leave a row wrong, each with the cause."""
        found: dict[str, str] = {}
        for each in self._behind(name):
            found = (self.own_gaps(each) if each in self.rows else {}) | found
        return {each: found[each] for each in self.inputs if each in found}


class Year:
    """The cells of one year, as a formula sees them: `y.revenue` or `y["revenue"]`. A row that is absent is 0."""

    def __init__(self, model: Model, asker: Row, i: int) -> None:
        self.model, self.asker, self.i = model, asker, i

    @property
    def year(self) -> int:
        return int(self.model.case.years[0]["year"] + self.i)

    @property
    def before(self) -> "Year":
        return self.at(self.i - 1)

    def at(self, i: int) -> "Year":
        return Year(self.model, self.asker, i)

    def __getattr__(self, name: str) -> Term:
        return self[name]

    def __getitem__(self, name: str) -> Term:
        if each := self.model.inputs.get(name):
            self.asker.uses.add(name)
            return Term(each.cell, each.value)
        if (row := self.model.rows.get(name)) is None or (self.i < 0 and not row.is_single):
            return ZERO
        self.asker.uses.add(name)
        i = 0 if row.is_single else self.i
        return Term(self.model.cell(name, i), self.model.value(name, i))

    def span(self, name: str, start: int = 0, stop: int | None = None) -> Term:
        """A row's cells from one position up to another, by default all."""
        if (row := self.model.rows.get(name)) is None:
            return ZERO
        if not (places := range(start, row.length if stop is None else stop)):
            return ZERO
        self.asker.uses.add(name)
        first, last = self.model.cell(name, start, start == 0), self.model.cell(name, places[-1], stop is None)
        return Term(f"{first}:{last}", np.array([self.model.value(name, i) for i in places], object))

    def so_far(self, name: str) -> Term:
        """A row's sum up to and with this year."""
        return total(self.span(name, 0, self.i + 1))

    def as_run(self, name: str) -> Term:
        """An input's value in the run."""
        each = self.model.inputs[name]
        return Term(each.run_cell, each.value)

    def factor(self, name: str) -> Term:
        """An input over its value in the run, or 1 if the case has no such input."""
        return self[f"{name}_factor"] if name in self.model.inputs else ONE

    def interest_at(self, rate: Term) -> Term:
        """What a balance of 1 has earned at a yearly rate, since the payment before."""
        if self.model.case.terms["timing"] == "year_end" or self.year <= 0:
            return rate
        return (ONE + rate) ** (self.paid_at - self.before.paid_at) - 1
