"""Whether the inputs are the run's, are changed or cannot be used, and what a figure then shows."""

from screening.report.workbook.model import FIGURES, Model
from screening.report.workbook.terms import Term, call, choose, either

CHANGED, INVALID = "changed", "not valid"
RERUN, CHECK = "needs a rerun", "check inputs"


def _any_is(model: Model, state: str) -> Term:
    first, last = (list(model.inputs.values())[i].state_cell for i in (0, -1))
    return call("COUNTIF", lambda *_: 0, Term(f"{first}:{last.partition('!')[2]}", ""), state) > 0


def _any_changed(model: Model, names: list[str]) -> Term:
    return either(*(Term(model.inputs[name].state_cell, "").equals(CHANGED) for name in names))


def guarded(model: Model, name: str, figure: Term) -> Term:
    """Words take the place of a figure that a change of the inputs has left wrong."""
    if missed := list(model.missed(name)):
        figure = choose(_any_changed(model, missed), RERUN, figure)
    return choose(_any_is(model, INVALID), CHECK, figure) if model.inputs else figure


def unfollowed(model: Model) -> dict[str, tuple[list[str], str]]:
    """For each input that some figures do not follow: their labels, and the cause."""
    found: dict[str, tuple[list[str], str]] = {}
    for name, row in model.rows.items():
        for each, cause in model.missed(name).items() if row.section == FIGURES else ():
            found.setdefault(each, ([], cause))[0].append(row.label)
    return {name: found[name] for name in model.inputs if name in found}


def status(model: Model) -> Term | str:
    if not model.inputs:
        return "As run"
    state = choose(_any_is(model, CHANGED), "Inputs changed", "As run")
    if missed := sorted({each for name in model.rows for each in model.missed(name)}):
        state = choose(_any_changed(model, missed), "Needs a rerun", state)
    return choose(_any_is(model, INVALID), "Check inputs", state)
