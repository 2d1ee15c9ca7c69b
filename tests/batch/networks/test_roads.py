"""`upgrade: roads`."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import criticality, read_network, run, solve
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.networks.posed import pose
from tests.instances import ANSWERS, DEFAULTS

# Between the junctions r and c run North and South. Each has a row for either direction.
_ONE_WAY = [("r", "a", "North"), ("a", "c", "North"), ("r", "b", ""), ("b", "c", "South")]
_ONE_WAY += [("c", "island", "Bridge"), ("yard", "r", "")]
LINKS = [
    {"from": tail, "to": head, "w": 1, "street": street}
    for *ends, street in _ONE_WAY
    for tail, head in (ends, ends[::-1])
]


def roads(links, root="r", **options):
    """Each road's name, with its links and its cost."""
    posed = pose(read_network(links, root, **options), parse_question(upgrade="roads"))
    of_link, costs = posed.case.units.of_way, posed.case.items.cost
    names = enumerate(posed.names.units.to_pylist())
    return {name: (np.flatnonzero(of_link == i).tolist(), costs[i]) for i, name in names}


def test_a_road_runs_between_junctions_in_both_directions_and_costs_1_without_c():
    assert roads(LINKS, closures=True) == {
        "North (r – c)": ([0, 1, 2, 3], 1),
        "South (r – c)": ([4, 5, 6, 7], 1),
        "Bridge (c – island)": ([8, 9], 1),
        "yard – r": ([10, 11], 1),
    }
    priced = roads([link | {"c": 0.1} for link in LINKS], closures=True)
    assert [cost for _, cost in priced.values()] == [0.4, 0.4, 0.2, 0.2]


def test_parallel_streets_rings_and_loops():
    ends = ["rc", "cr", "rc", "cr", "rx", "ry", "cp", "cq", "cc"]
    links = [{"from": a, "to": b, "w": [1, 5, 5, 1, 1][min(i, 4)]} for i, (a, b) in enumerate(ends)]
    found = roads(links, closures=True)
    assert (found["r – c"][0], found["c – r"][0], found["c – c"][0]) == ([0, 3], [1, 2], [8])
    ring = {"from": [*"rab"], "to": [*"abr"], "w": 1}
    assert roads(ring, closures=True) == {"r – r": ([0, 1, 2], 1)}
    twice = {"from": [*"rrrrcc"], "to": [*"ccxyuv"], "w": 1}
    assert [*roads(twice, closures=True)][:2] == ["r – c", "r – c #2"]


def test_the_worst_roads():
    found = solve(LINKS, N=2, upgrade="roads", root="r", closures=True, cutoff=10)
    assert set(found.plan["unit"].to_pylist()) == {"North (r – c)", "South (r – c)"}
    assert (found.units_upgraded, found.cost, found.cut_off) == (2, 2, 4)
    assert "closes 2 roads (8 links)" in found.summary()


@pytest.mark.parametrize("routes", ["fixed", "divert"])
def test_a_study_of_roads_that_get_slower_needs_no_c(routes):
    Path("links.json").write_text(json.dumps(LINKS))
    source = {"path": "links.json", "root": "r", "routes": routes, "fill": {"u": 2}}
    study = {"trees": source, "upgrade": "roads", "grid": {"norm": "hamming", "K": [1, 2]}}
    with run(study | {"outputs": ["results", "plans"]}, "out").results as results:
        assert results.table()["cost"].to_pylist() == [1, 2]
        assert results.budget_for_gain()["K_99"].to_pylist() == [4]


def test_a_road_is_not_named_after_a_street_that_is_spared():
    links = {"from": [*"rdr"], "to": [*"dex"], "w": 1, "street": ["Lane", "Alley", "Mews"]}
    assert [*roads(links, "e", closures=True, undirected=True)] == ["Lane (e – x)"]
    alley = {"closures": True, "undirected": True, "raisable": {"street": "Alley"}}
    assert [*roads(links, "e", **alley)] == ["Alley (e – x)"]


def test_the_root_of_a_flow_in_the_middle_of_a_road_is_noted(caplog):
    flow = {"measure": "flow", "root": "a", "destinations": "island", "closures": True}
    assert solve(LINKS, N=1, upgrade="roads", **flow).flow == 0
    assert "its way out in both directions: 'a'" in caplog.text


def test_n_roads_alone_need_no_norm():
    source = {"root": "r", "routes": "divert", "fill": {"u": 2}}
    found = solve(LINKS, N=1, upgrade="roads", **source)
    assert (found.norm, found.gain) == ("hamming", 1)
    Path("links.json").write_text(json.dumps(LINKS))
    study = {"trees": source | {"path": "links.json"}, "upgrade": "roads", "grid": {"N": 1}}
    with run(study, "out").results as results:
        assert results.table(columns=["norm", "gain"]).to_pylist() == [
            {"norm": "hamming", "gain": found.gain}
        ]


def test_a_floor_that_n_alone_cannot_meet_names_no_budget():
    said = solve(LINKS, N=1, root="r", closures=True, floor=3).summary()
    assert said.startswith("Infeasible: no plan exists") and "whatever the budget" in said


def test_a_crescent_does_not_make_one_road_of_two_bridges():
    asked = {"undirected": True, "closures": True, "columns": {"w": "minutes"}, "cutoff": 60}
    trips = ANSWERS / "bridges-od.csv"
    rows = criticality(ANSWERS / "bridges.csv", trips=trips, upgrade="roads", **asked).to_pylist()
    (bridge,) = (row for row in rows if row["street"] == "South Bridge")
    assert (bridge["gain"], max(row["cut_off"] for row in rows)) == (2000, 0)


def test_a_root_is_a_junction():
    asked = {"undirected": True, "closures": True, "cutoff": 100, "root": "depot"}
    rows = criticality(DEFAULTS / "mid-root.csv", upgrade="roads", **asked)
    assert max(rows["cut_off"].to_pylist()) == 1 and len(rows) == 5


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6))
def test_a_road_fails_as_one_stretch_does(seed):
    """For trips between junctions, to close a road does what closing any one of its links does."""
    random = np.random.default_rng(seed)
    ends = [(i, int(random.integers(i))) for i in range(1, 7)]
    ends += [ends[i] for i in random.integers(6, size=2)] + [(int(random.integers(6)), 6)]
    links = [{"from": a, "to": b, "w": 1 + i} for i, (a, b) in enumerate(ends)]
    zones = np.flatnonzero(np.bincount(np.ravel(ends)) != 2).tolist()
    asked = {"undirected": True, "closures": True, "cutoff": 999, "destinations": zones}
    network = read_network(links, trips="all", **asked)
    by_road, by_link = (criticality(network, upgrade=x)["gain"] for x in ("roads", "edges"))
    assert {*by_road.to_pylist()} == {*by_link.to_pylist()}
