"""`shared` factors, the table `samples`, and `drivers`."""

import math

import numpy as np
import pytest

from srd_batch import InputError, run
from srd_batch.findings.assumptions import assumptions
from tests.fleets import fleet, fleet_rows, ran, tables_of, write_rows
from tests.instances import DATA

ANY = {"norm": "bottleneck", "N": 1}


def noisy(shared, quantity="w", samples=4, **keys):
    uncertainty = {"samples": samples, quantity: {"lognormal": 0.3, "shared": shared}}
    return {"networks": fleet(**keys), "grid": ANY, "uncertainty": uncertainty}


@pytest.mark.parametrize("quantity", ["w", "demand"])
@pytest.mark.parametrize(("shared", "groups"), [("all", 1), ("network", 5), ({"by": "area"}, 2)])
def test_the_table_has_the_factor_that_moved_each_network(quantity, shared, groups):
    rows = ran(noisy(shared, quantity)).sql(
        f"""SELECT sample, {quantity} AS factor, baseline_srd
                   / first(baseline_srd) OVER (PARTITION BY tree ORDER BY sample) AS moved
            FROM results JOIN samples USING (tree, sample)"""
    )
    assert len(rows) == 5 * 5
    assert rows["moved"].to_pylist() == pytest.approx(rows["factor"].to_pylist())
    assert len(rows["factor"].unique()) == 1 + 4 * groups


def test_a_label_that_differs_within_a_network_has_a_row_for_each_value():
    results = ran(noisy({"by": "kind"}))
    factors = results.table("samples", tree="f/F2", sample=3).to_pydict()
    assert factors["label"] == ["x", "y"]
    given, drawn = (results.tree("f/F2", sample).to_arrow() for sample in (0, 3))
    expected = [factors["w"][factors["label"].index(x)] for x in given["kind"].to_pylist()]
    assert (drawn["w"].to_numpy() / given["w"].to_numpy()).tolist() == pytest.approx(expected)


def test_a_label_of_the_nodes_counts_in_what_is_stored():
    def study(zone):
        rows = [{"node": x, "demand": 1, "district": own} for x, own in (("5", "a"), ("6", zone))]
        source = {"path": str(DATA / "town.csv"), "root": "0", "routes": "fixed"}
        noise = {"samples": 2, "demand": {"lognormal": 0.3, "shared": {"by": "district"}}}
        source |= {"undirected": True, "nodes": write_rows("nodes.csv", rows)}
        return {"networks": source, "grid": ANY, "uncertainty": noise}

    ran(study("a"))
    assert tables_of(ran(study("b"), update=True)) == tables_of(ran(study("b"), "fresh"))


def test_the_cutoff_and_the_events_probability_can_be_uncertain():
    write_rows("links.csv", [{"parent": "s", "child": "a", "w": 1}])
    events = write_rows("events.csv", [{"parent": "s", "child": "a", "return_period": 10}])
    source = {"path": "links.csv", "root": "s", "closures": True, "cutoff": 11, "events": events}
    uniform = {"uniform": [0.5, 2], "shared": "all"}
    noise = {"samples": 8, "cutoff": uniform, "probability": uniform, "drivers": True}
    results = ran({"networks": source, "uncertainty": noise})
    drawn = results.table("samples").to_pydict()
    expected = (11 * np.array(drawn["cutoff"]) - 1) * np.array(drawn["probability"]) / 10
    assert results.expected_loss()["expected_loss"].to_pylist() == pytest.approx(expected)
    assert results.drivers()["measure"].to_pylist() == ["expected_loss"] * 2


def product_study(samples, **more):
    """Its gain is the product of the factors of room and demand. c does not count."""
    write_rows("edge.csv", [{"parent": "s", "child": "a", "w": 1, "u": 2, "c": 1, "demand": 1}])
    noise = {
        "room": {"uniform": [0, 2], "shared": "all"},
        "demand": {"lognormal": 0.3},
        "c": {"uniform": [0.5, 1], "shared": "all"},
    }
    uncertainty = {"samples": samples, "drivers": True, **noise, **more}
    return {"networks": "edge.csv", "grid": ANY, "uncertainty": uncertainty}


def test_the_known_indices_of_a_product_lie_within_their_intervals():
    scatter = {"room": 1 / 3, "demand": math.exp(0.3**2) - 1, "c": 0}  # variance over squared mean
    variance = math.prod(1 + x for x in scatter.values()) - 1
    rows = ran(product_study(1000)).drivers().to_pylist()
    assert [row["input"] for row in rows] == ["room", "demand", "c"]
    for row in rows:
        own = scatter[row["input"]]
        known = {
            "first_order": own / variance,
            "total": own * (1 + variance) / (1 + own) / variance,
        }
        for index, value in known.items():
            assert row[f"{index}_low"] <= value <= row[f"{index}_high"] < row[f"{index}_low"] + 0.2


def test_drivers_leave_the_samples_and_their_statistics_as_they_were():
    plain = ran(product_study(8, drivers=False))
    spread = plain.across_samples()
    done = run(product_study(8), "out", inline=True, update=True)
    assert done.computed == 8 * 4 and done.results.across_samples().equals(spread)
    done = run(product_study(10), "out", inline=True, update=True)
    assert done.computed == 10 * 5 - 8
    assert tables_of(done.results) == tables_of(ran(product_study(10), "fresh"))


@pytest.mark.parametrize(
    ("shared", "quantity", "says"),
    [
        ("some", "w", "`all`, `network` or"),
        ({"by": "aera"}, "w", "no label 'aera'. Did you mean 'area'"),
        ("all", "cutoff", "has no cutoff"),
        ("all", "probability", "needs `events`"),
    ],
)
def test_refusals(shared, quantity, says):
    with pytest.raises(InputError, match=says):
        run(noisy(shared, quantity, rows=fleet_rows(2)))


def test_noise_that_moves_nothing_is_told_at_the_answer_as_given():
    links = [{"from": "r", "to": "a", "w": 1, "u": 11, "c": 1}]
    noise = {x: {"uniform": [1, 3], "shared": "all"} for x in ("c", "demand")}
    study = {"trees": write_rows("links.csv", links), "grid": {"norm": "linf", "K": 1000}}
    results = ran(study | {"uncertainty": noise | {"samples": 16, "drivers": True}})
    found = {x.input: x for x in assumptions(results.inputs, "links", {}).swings}
    assert (found["c"].low, found["c"].high) == (10, 10) and found["demand"].high > 20
