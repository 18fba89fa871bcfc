"""Export routes among downloaded protected areas."""

import pytest
import shapely
from pytest import approx

from screening import screen
from tests.download.studies import PLOTS, study
from tests.helpers import GEOD, write

pytestmark = pytest.mark.slow


def test_a_route_heeds_the_areas_near_its_own_plot_whatever_else_was_downloaded(wfs, server, tmp_path):
    wfs.areas = {"near A": shapely.box(3.1, 55.1, 3.12, 55.4), "near B": shapely.box(3.6, 55.1, 3.62, 55.4)}
    settings = {
        "constraints": {"exclusions": {"nature": {"service": "emodnet-natura2000"}}},
        "grid_nodes": write(tmp_path / "nodes.csv", "lon,lat\n2.5,55.2\n"),
        "export": {"method": "routed", "crossing_price": 1},
    }
    width_km = GEOD.inv(3.6, 55.2, 3.62, 55.2)[2] / 1000
    for plots in (PLOTS, {"B": PLOTS["B"]}):
        crossed_km = screen(study(tmp_path, plots, **settings)).results["export_crossed_km"]
        assert crossed_km.to_list() == approx([width_km] * len(plots), rel=0.02)
