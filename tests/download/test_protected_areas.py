"""EMODnet's protected areas."""

import pytest
import shapely
from pytest import approx

from screening import screen
from tests.download.producers import XML_ERROR, as_json
from tests.download.stand_in import Answer
from tests.download.studies import PLOTS, files_in, study
from tests.helpers import refused

# Five strips, each a tenth of plot A, that reach into the next square to the south.
STRIPS = {f"DK{i}": shapely.box(3.2 + 0.02 * i, 54.9, 3.21 + 0.02 * i, 55.4) for i in range(5)}


def protected(folder, shapes=PLOTS, **keys):
    exclusions = {"nature": {"service": "emodnet-natura2000"} | keys}
    return screen(study(folder, shapes, constraints={"exclusions": exclusions}))


def shares_left(run):
    return (run["plots"]["usable_km2"] / run["plots"]["area_km2"]).to_list()


def noted(run):
    return run["notes"].filter(code="none_near")["plot"].to_list()


@pytest.mark.slow
@pytest.mark.parametrize("states_total", [True, False])
def test_every_page_is_read(wfs, server, tmp_path, states_total):
    wfs.areas, wfs.states_total = STRIPS, states_total
    run = protected(tmp_path)
    assert shares_left(run) == approx([0.5, 1], abs=0.001)
    assert [asked.query["startIndex"] for asked in server.asked] == ["0", "2", "4"] + ["5"] * (not states_total)
    assert server.asked[0].query["typeNames"] == "emodnet:natura2000areas"
    assert noted(run) == ["B"]  # which is 23 km from the nearest


@pytest.mark.slow
def test_a_sea_with_no_areas_is_noted_and_kept_in_the_cache(wfs, server, tmp_path):
    for _ in range(2):
        run = protected(tmp_path, service="emodnet-protected-areas", where="sitecode <> ''")
        assert shares_left(run) == [1, 1] and noted(run) == ["A", "B"]
    assert (
        "nature: emodnet-protected-areas, which covers Europe alone, has no area within 10 km"
        in run.results["notes"][0]
    )
    assert len(server.asked) == len(run["sources"]) == 1


@pytest.mark.parametrize(("where", "share"), [("sitecode = 'DK1'", 0.9), ("sitecode = 'none'", 1)])
def test_where_picks_among_them(wfs, tmp_path, where, share):
    wfs.areas = STRIPS
    assert shares_left(protected(tmp_path, where=where))[0] == approx(share, abs=0.001)


def test_a_plot_deep_within_an_area_is_excluded(wfs, tmp_path):
    wfs.areas = {"all": shapely.box(1, 53, 6, 57)}
    run = protected(tmp_path)
    assert run.results["reason"].to_list() == ["no area is left after nature"] * 2 and noted(run) == []


@pytest.mark.slow
def test_a_buffer_reaches_into_other_squares(wfs, tmp_path):
    wfs.areas = {"south": shapely.box(3, 54.8, 3.5, 54.99)}  # 0.21 degrees, or 23.4 km, from A, which is 11.1 km high
    assert shares_left(protected(tmp_path, {"A": PLOTS["A"]}, buffer_m=28_950)) == approx([0.5], abs=0.02)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (Answer(XML_ERROR), 'not JSON, and says "Rendering process failed"'),
        (Answer(b""), 'not JSON, and says "nothing"'),
        (as_json({"title": "Overloaded"}), 'not a list of features, and says "Overloaded"'),
        (as_json({"type": "FeatureCollection", "numberMatched": 0, "features": []}), "end after 2 of 5 features"),
    ],
    ids=["xml", "no body", "json", "empty page"],
)
def test_a_second_page_that_fails_does_not_pass_for_the_end(wfs, server, tmp_path, cache, fault, cause):
    wfs.areas, server.faults = STRIPS, [None, fault] * 2
    with refused(f"constraints.exclusions.nature cannot be read: .*{cause}"):
        protected(tmp_path)
    assert files_in(cache) == []


def test_a_server_that_ignores_paging_is_found_out(wfs, server, tmp_path):
    wfs.areas = STRIPS
    server.routes["/wfs"] = lambda asked: asked.query.update(startIndex=0) or wfs(asked)
    with refused("the pages overlap"):
        protected(tmp_path)


def test_swapped_axes_are_found_out(server, tmp_path):
    swapped = {"type": "Feature", "properties": {}, "geometry": shapely.box(55.2, 3.2, 55.3, 3.3).__geo_interface__}
    server.routes["/wfs"] = lambda _: as_json({"type": "FeatureCollection", "numberMatched": 1, "features": [swapped]})
    with refused("none of the answer's features lies in 3,55,4,56"):
        protected(tmp_path)
