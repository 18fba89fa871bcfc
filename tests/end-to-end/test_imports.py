"""Imports point one way."""

import ast

import pytest

from screening.shipped import PACKAGE

SUBJECTS = ["siting", "resource", "electrical", "energy", "micrositing", "finance", "risk"]
BASICS = ["common", "errors", "limits", "shipped", "duck", "labelled", "notes", "caches", "stopping", "terminal"]
BASICS += ["atlas"]
# What each part may import, beside itself and the basics.
ALLOWED = {
    "study": [],
    "store": [],
    "readers": ["study"],
    "siting": ["study"],
    "resource": ["study", "readers", "siting"],
    "electrical": ["study", "siting"],
    "energy": ["study", "siting", "resource"],
    "micrositing": ["study", "siting", "energy"],
    "finance": ["study"],
    "risk": ["study", "siting", "finance"],
    "report": ["store", "study", "siting", "resource", "energy"],
    "download": ["study", "readers", "siting"],
    "stages": ["study", "readers", "download", *SUBJECTS, "store", "report"],
    "workflow": ["study", "readers", "download", "store", "stages"],
    "api": ["readers", "store", "workflow"],
    "cli": ["study", "readers", "download", "siting", "resource", "store", "report", "stages", "workflow"],
    "__init__": ["api"],
    "__main__": ["cli"],
} | {name: [] for name in BASICS}


def imported_parts(path):
    """Inside functions too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = ((prefix + alias.name).split(".") for alias in node.names)
            yield from (name[1] for name in names if name[0] == "screening")


@pytest.mark.slow
def test_each_part_imports_only_those_below_it():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        wrong += [(str(path), other) for other in imported_parts(path) if other not in (part, *BASICS, *ALLOWED[part])]
    assert wrong == []


def test_the_order_has_no_cycle_and_the_workflow_knows_no_subject():
    order = list(ALLOWED)
    assert all(order.index(other) < order.index(part) for part, others in ALLOWED.items() for other in others)
    assert not set(ALLOWED["workflow"]) & set(SUBJECTS)
