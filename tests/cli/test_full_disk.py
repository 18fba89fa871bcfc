"""A full disk, for which a limit on the size of files stands in."""

import resource
import subprocess
import sys

import pytest

from tests.helpers import cli, write

pytestmark = pytest.mark.slow

SHARES = [0.05, 0.3, 0.6, 0.9, 0.999]


@pytest.mark.parametrize("share", SHARES)
@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx", "gpkg", "html", "zip"])
def test_a_full_disk_is_one_line_and_leaves_the_target_whole(demo, tmp_path, suffix, share):
    target = tmp_path / f"out.{suffix}"
    arguments = ["pack", "demo"] if suffix == "zip" else ["export", "--db", demo.folder]
    cli(*arguments, "--to", target)
    room = int(share * target.stat().st_size)
    write(target, "earlier")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "screening", *arguments, "--to", target],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and done.stderr.count("\n") == 1, done.stderr
    assert done.stderr.startswith(f"{target} was not written") and "Make room" in done.stderr
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "earlier"
