import os
import socket

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from screening import Results, atlas, screen
from screening.download import cds, hosts
from tests.helpers import shared, write_rose

settings.register_profile(
    "seeded", derandomize=True, max_examples=30, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def no_network():
    """Every base address is a loopback port that is held closed, for subprocesses too. No test sees a real token."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{closed.getsockname()[1]}"
        for host in hosts.HOSTS:
            patch.setenv(host.variable, address)
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("NETRC", os.devnull)
        patch.setenv(cds.FILE_VARIABLE, os.devnull)
        patch.delenv(cds.KEY_VARIABLE, raising=False)
        yield address


@pytest.fixture(scope="module")
def own_atlas():
    """For tests that read the atlas, which skip without it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(atlas.VARIABLE, str(shared("data")))
        yield


@pytest.fixture(scope="session")
def demo(tmp_path_factory, worker_id):
    """It is run once for all of xdist's workers, so no test may change it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "demo"
    with FileLock(folder.with_suffix(".lock")):
        return Results(folder) if (folder / "report.html").exists() else screen("demo", folder)


@pytest.fixture
def wind(tmp_path):
    """A westerly rose at the hub height of iea-15mw."""
    return {"file": write_rose(tmp_path / "rose.csv"), "height_m": 150}
