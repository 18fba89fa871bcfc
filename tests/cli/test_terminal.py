"""Control characters from users' files never reach the terminal."""

import csv
import io
import json
import os
import pty
import subprocess
import sys

import pytest

from screening import InputError, screen, terminal
from tests.helpers import WINDY, cli, simple, write, write_yaml

CONTROLS = "\x1b\x07\x08\x7f\x9b\u202e\u2066"
NAME = f"a{CONTROLS}[31mb"


def assert_harmless(text):
    assert "[31mb" in text and not set(CONTROLS) & set(text)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    study = simple(name=NAME, description=NAME, plots={"rows": [WINDY | {"plot": NAME}]}, scenarios={NAME: {}})
    return screen(study, tmp_path_factory.mktemp("controls"))


@pytest.mark.slow
def test_an_error_that_quotes_a_cell_is_one_harmless_line(tmp_path):
    write(tmp_path / "plots.csv", f'plot,area_km2,depth_m\nA,"{NAME}\nforged",20\n')
    study = write_yaml(tmp_path / "study.yaml", simple(plots={"rows": None, "file": "plots.csv"}))
    said = cli("check", study, code=2)
    assert_harmless(said)
    assert said.count("\n") == 1
    with pytest.raises(InputError) as raised:
        screen(study)
    assert_harmless(str(raised.value))


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["query", "ranking"], 0),
        (["query", "SELECT plot::INTEGER FROM results"], 2),
        (["explain", NAME, "iea-15mw"], 0),
        (["explain", "nowhere", "iea-15mw"], 2),
    ],
)
def test_commands_blank_them(run, arguments, code):
    assert_harmless(cli(*arguments, "--db", run.folder, code=code))


@pytest.mark.slow
def test_csv_and_json_are_exact_in_a_pipe_and_harmless_on_a_terminal(run):
    query = ["query", "SELECT plot FROM results", "--db", run.folder, "--format"]
    assert list(csv.reader(io.StringIO(cli(*query, "csv")))) == [["plot"], [NAME]]
    assert json.loads(cli(*query, "json")) == [{"plot": NAME}]
    for style in ("csv", "json"):
        ours, theirs = pty.openpty()
        subprocess.run([sys.executable, "-m", "screening", *query, style], stdout=theirs, check=True)
        assert_harmless(os.read(ours, 4096).decode())
        os.close(ours)
        os.close(theirs)


def test_any_other_output_keeps_its_line_breaks_alone(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    terminal.guard_streams()
    print("one\x1b\udc9b\rtwo\nthree", file=sys.stderr)
    assert sys.stderr.getvalue() == "one   two\nthree\n"
