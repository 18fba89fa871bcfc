"""The schema accepts what users write, and flags their slips."""

import json
import re

import pytest
from jsonschema import Draft7Validator
from typer.testing import CliRunner

from screening import shipped
from screening.cli.commands import app
from screening.study.json_schema import study_schema
from screening.study.loading.yaml_values import parse_yaml, read_yaml
from screening.study.settings.fields import Section
from tests.helpers import ROOT, SIMPLE


@pytest.fixture(scope="module")
def validator():
    Draft7Validator.check_schema(study_schema())
    return Draft7Validator(study_schema())


def test_every_shipped_file_is_valid(validator):
    folders = (shipped.STUDIES, shipped.TEMPLATES, shipped.MARKETS, shipped.STARTER)
    paths = [path for folder in folders for path in folder.glob("*.yaml")] + [*ROOT.glob("tests/promises/*/*.yaml")]
    assert len(paths) > 30
    for values in (SIMPLE, *(read_yaml(path).values for path in paths)):
        validator.validate(values)


def test_every_study_of_the_manual_is_valid(validator):
    text = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    blocks = [parse_yaml(block, "manual") for block in re.findall(r"(?ms)^```ya?ml\n(.*?)^```", text)]
    studies = [block for block in blocks if "rated_kw" not in block]  # the others are device files
    assert len(studies) > 20
    for values in studies:
        validator.validate(values)


@pytest.mark.parametrize(
    "text",
    [
        "{name: 2030, extends: atlas, devices: iea-15mw, wind: [a.nc, b.nc], plots: a.shp, bathymetry: null}",
        "devices: [{file: own.yaml}, own.wtg, {name: x, mix: [{device: rm3, share: 50 %}]}]",
        "finance: {discount_rate: '7,5 %', inflation: [0.02, 3%], depreciation: declining, years: '25'}",
        "{losses: {a: 0.1, b: 2 %, c: depth_m / 1000, d: null}, layout: {stagger: yes, spacing_d: [7, 5]}}",
        "{scenarios: {base: null, dear: {finance.discount_rate: 0.1}}, alternatives: {foundation: {none: null}}}",
        "{wind: {years: 2020, accept: gaps, missing: -999}, sensitivity: {inputs: {wakes.k: [0.03, 0.05]}}}",
    ],
)
def test_short_forms_are_valid(validator, text):
    validator.validate(parse_yaml(text, "study"))


@pytest.mark.parametrize(
    "text",
    [
        "wnd: a.nc",
        "wind: {hieght_m: 100}",
        "wind: {height_m: high}",
        "wind: {height_m: -5}",
        "wind: {sectors: 2}",
        "finance: {discount_rate: 7}",
        "wakes: {model: park}",
        "layout: {spacing_d: [7]}",
        "layout: {spacing_d: [7, 0]}",
        "layout: {stagger: maybe}",
        "costs: {plant: {phase: building}}",
        "devices: [{device: iea-15mw, hub: 150}]",
    ],
)
def test_slips_are_flagged(validator, text):
    assert not validator.is_valid(parse_yaml(text, "study"))


def test_every_key_is_described_in_words_that_editors_know(validator):
    sections = [validator.schema, *validator.schema["definitions"].values()]
    for section in sections:
        keys = section.get("anyOf", [section])[0]["properties"]
        assert section["description"] and [key for key in keys if not keys[key].get("description")] == []
    assert not re.search(r'"(ge|gt|le|lt|prefixItems|required|\$defs)":', json.dumps(validator.schema))


def test_a_section_with_a_bare_form_declares_it():
    def sections(kind):
        return [kind, *(inner for each in kind.__subclasses__() for inner in sections(each))]

    for kind in sections(Section):
        expanded = [kind.expand(bare) for bare in ("x", [1])]
        assert {key for full in expanded if isinstance(full, dict) for key in full} == {kind.bare_key} - {None}, kind


def test_init_writes_the_schema_that_the_command_prints(tmp_path):
    assert CliRunner().invoke(app, ["init", str(tmp_path)]).exit_code == 0
    named = re.match(r"# yaml-language-server: \$schema=(\S+)\n", (tmp_path / "study.yaml").read_text())
    assert (tmp_path / named[1]).read_text() == CliRunner().invoke(app, ["schema"]).output
