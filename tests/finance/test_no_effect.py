"""Warnings of settings without effect, as a run stores them."""

from dataclasses import replace

import pytest

from screening import screen
from screening.stages.common.views import idle_notes
from screening.study.idle import limits_to_watch
from screening.study.loading.inheritance import load_study
from tests.helpers import ROOT, simple


@pytest.mark.slow
def test_only_the_cases_that_never_reach_a_limit_warn_of_it():
    """The deeper plot costs more, and so has more to write off."""
    most = screen(simple()).results["capex"].mean() / 20
    notes = screen(simple(finance={"max_depreciation": most}))["notes"].filter(code="no_effect")
    assert notes.select("plot", "subject").rows() == [("A", "finance.max_depreciation")]


@pytest.mark.parametrize("name", sorted(path.stem for path in ROOT.glob("datasets/studies/*.yaml")))
def test_no_shipped_study_or_template_has_a_setting_without_effect(name, own_atlas):
    """Arklow's rate is real, as its source says, although that has no inflation."""
    as_if_own = replace(load_study(name), lines={}).base
    assert [note.subject for note in idle_notes(as_if_own)] == (["finance.terms"] if name == "tidal-arklow" else [])
    assert idle_notes(load_study(name).base) == []


def test_no_shipped_market_warns_of_its_own_settings(own_atlas):
    file = load_study("europe")
    for name in file.base.markets:
        study = file.variant(None, [f"markets.{name}"])
        assert (idle_notes(study), limits_to_watch(study)) == ([], {}), name
