import pytest
from hypothesis import HealthCheck, settings

from screening import screen
from tests.helpers import write_rose

settings.register_profile(
    "seeded", derandomize=True, max_examples=30, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    return screen("demo", tmp_path_factory.mktemp("demo"))


@pytest.fixture
def wind(tmp_path):
    """A westerly rose at the hub height of iea-15mw."""
    return {"file": write_rose(tmp_path / "rose.csv"), "height_m": 150}
