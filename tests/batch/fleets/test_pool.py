"""`pool`: one network in which the others share each budget."""

from itertools import combinations

import pytest

from srd_batch import InputError, Study, run
from tests.fleets import fleet, fleet_rows, ran, write_rows
from tests.processes import cli

CLOSED = {"closures": True, "undirected": True, "cutoff": 60}
NOISE = {
    "samples": 3,
    "w": {"lognormal": 0.3},
    "room": {"lognormal": 0.3, "shared": "network"},
    "demand": {"lognormal": 0.3},
}


def test_its_best_plan_is_the_best_choice_among_all_the_edges():
    study = {"networks": fleet(fleet_rows(3)), "pool": True, "outputs": ["results", "criticality"]}
    results = ran(study | {"grid": {"norm": "hamming", "N": 3, "K": 6}})
    edges = results.sql(
        "SELECT gain, c FROM criticality JOIN trees USING (tree, edge) WHERE tree != 'all'"
    ).to_pylist()
    plans = (x for size in (1, 2, 3) for x in combinations(edges, size))
    best = max(sum(x["gain"] for x in plan) for plan in plans if sum(x["c"] for x in plan) <= 6)
    assert results.table(tree="all")["gain"].to_pylist() == [pytest.approx(best)]
    assert "all" not in results.league()["tree"].to_pylist()


@pytest.mark.parametrize(
    ("options", "upgrade"),
    [
        ({}, "edges"),
        ({}, "nodes"),
        ({}, {"by": "kind"}),
        (CLOSED | {"root": "n0"}, "edges"),
        (CLOSED | {"trips": "all"}, "edges"),
    ],
)
def test_in_each_sample_it_is_its_networks_as_they_were_drawn(options, upgrade):
    sources = fleet(fleet_rows(3, meshed=bool(options)), **options)
    study = {"networks": sources, "pool": True, "upgrade": upgrade, "grid": {"N": 1}}
    results = ran(study | {"uncertainty": NOISE | {"c": {"lognormal": 0.3}}})
    ours, theirs = (
        results.sql(
            f"""SELECT sum(baseline_srd) AS today, max(gain) AS worst, arg_max(cost, gain) AS cost
            FROM results WHERE (tree = 'all') = {is_pool}
            GROUP BY sample, norm ORDER BY sample, norm"""
        ).to_pydict()
        for is_pool in (True, False)
    )
    assert ours == {key: pytest.approx(values) for key, values in theirs.items()}
    assert len(set(ours["today"])) == 4
    restored, read = results.tree("all", 2), Study(**study, uncertainty=NOISE).tree("all", 2)
    assert restored.baseline_srd == pytest.approx(read.baseline_srd) and read.baseline_srd in [
        pytest.approx(x) for x in ours["today"]
    ]


def test_events_of_one_name_are_one_event():
    rows = [{"event": "storm", "probability": 0.1, "edge": x} for x in ("F0-0", "F2-1")]
    sources = fleet(events=write_rows("storm.csv", rows))
    losses = ran({"networks": sources, "pool": True}).expected_loss().to_pydict()
    assert losses["tree"] == ["all", "f/F0", "f/F2"]
    assert losses["expected_loss"][0] == pytest.approx(sum(losses["expected_loss"][1:]))


@pytest.mark.parametrize(
    ("options", "keys", "says"),
    [
        ({"closures": True, "root": "n0"}, {}, "differ in their `cutoff`"),
        ({}, {"measure": "shortest"}, "adds up the networks' SRD"),
    ],
)
def test_refusals(options, keys, says):
    with pytest.raises(InputError, match=says):
        run({"networks": fleet(**options), "pool": True, "grid": {"N": 1}, **keys})


@pytest.mark.parametrize("upgrade", ["edges", "roads"])
def test_a_street_is_told_with_its_network(upgrade):
    rows = [
        {"feeder": town, "from": "r", "to": "a", "street": "High St", "w": 1, "u": u, "c": 1}
        for town, u in (("A", 2), ("B", 9))
    ]
    source = fleet(rows, root="r", undirected=True, routes="divert")
    study = {"networks": source, "pool": True, "upgrade": upgrade, "grid": {"N": 1}}
    ran(study | {"outputs": ["results", "plans"]})
    said = cli("show", "out", "--network", "all").stdout
    assert "f/B: High St" in said and "f/A" not in said
