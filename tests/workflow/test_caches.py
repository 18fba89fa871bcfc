"""A read-only install with a read-only home."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from screening import caches
from screening.workflow import compiling
from tests.helpers import ROOT, simple, write, write_yaml


@pytest.fixture
def usual(tmp_path, monkeypatch):
    """The folder that the caches move to. The home is a file, so that not even root can write in it."""
    monkeypatch.setenv("HOME", str(write(tmp_path / "home", "")))
    for name in (caches.VARIABLE, "NUMBA_CACHE_DIR"):
        monkeypatch.setenv(name, "")  # so that it is put back
        monkeypatch.delenv(name)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"{caches.PREFIX}{os.getuid()}"


def provided():
    caches.provide()
    folder = Path(os.environ[caches.VARIABLE])
    assert folder.lstat().st_mode & 0o777 == 0o700
    return folder


def test_a_writable_home_is_left_alone(usual, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    caches.provide()
    assert caches.VARIABLE not in os.environ and not usual.exists()


def test_the_cache_is_private_and_lasts(usual):
    assert provided() == usual == provided()


def test_a_folder_that_others_can_write_is_not_used_even_if_inherited(usual):
    provided().chmod(0o777)
    assert provided() != usual


def test_a_link_is_not_used(usual, tmp_path):
    (tmp_path / "planted").mkdir(mode=0o700)
    usual.symlink_to(tmp_path / "planted")
    assert provided() != usual


def test_another_user_s_folder_is_not_used(usual, monkeypatch):
    monkeypatch.setattr(os, "getuid", lambda: 54321)
    (theirs := usual.with_name(f"{caches.PREFIX}54321")).mkdir(mode=0o700)
    assert provided() != theirs


@pytest.mark.slow
def test_a_read_only_install_runs(usual, tmp_path):
    install = tmp_path / "install"
    for name in ("screening", "datasets", "queries"):
        shutil.copytree(ROOT / name, install / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", install)
    for package in list(install.rglob("__init__.py")):
        write(package.with_name("__pycache__"), "")
    command = [sys.executable, "-m", "screening", "run", write_yaml(tmp_path / "study.yaml", simple()), "--cores", "1"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(install)}, capture_output=True)
    assert (done.returncode, done.stderr.strip()) == (0, compiling.NOTICE.encode())
    assert list(usual.rglob("*.nbi"))
