"""Each number in the sections of `show --all` and the report, worked out again by the oracle."""

import re
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from srd_batch import Study, open_results, read_network, run, solve
from srd_batch.findings.run import Findings
from srd_batch.text.blocks import Table
from srd_batch.text.run_account import RunAccount
from tests.instances import ALL_NORMS, FAULTS, NOISE, PAPER, network_of
from tests.network_oracle import Oracle

ENDS = ["ra", "rb", "ac", "ad", "be", "ef", "cb", "de"]
NUMBERS = zip(
    [4.1, 2.9, 3.3, 5.2, 6.7, 1.9, 1.3, 0.7],
    [9.3, 5.6, 11.2, 8.1, 15.3, 7.7, 2.4, 1.2],
    [5, 3, 2, 1, 7, 4, 1, 2],
    strict=True,
)
LINKS = [
    {"from": a, "to": b, "w": w, "u": u, "c": c}
    for (a, b), (w, u, c) in zip(ENDS, NUMBERS, strict=True)
]
CASE = {"roots": ["r"], "undirected": True, "cutoff": None, "demand": {"c": 2, "d": 1, "f": 3}}
SAMPLES, LIMIT = 4, 2


def told(study, **filters):
    """Every sentence and table."""
    results = run(study, "out", inline=True).results
    found = Findings(results.inputs, next(iter(results.manifest.trees)), filters)
    return [block for section in RunAccount(found).in_depth() for block in section.blocks if block]


def in_text(text):
    return [float(x.replace(",", "")) for x in re.findall(r"(?<![a-z])\d[\d,]*(?:\.\d+)?", text)]


def numbers(blocks, words):
    (sentence,) = (x for x in blocks if isinstance(x, str) and words in x)
    return in_text(sentence)


def table(blocks, words):
    (found,) = (x for x in blocks if isinstance(x, Table) and words in " ".join(x.columns))
    return found.rows()


def printed(*values):
    """To four digits."""
    return [pytest.approx(value, rel=6e-4, abs=1e-9) for value in values]


def with_numbers(case, edges):
    rows = zip(case["links"], edges.weight, edges.full_weight, edges.cost, strict=True)
    return case | {"links": [link | {"w": w, "u": u, "c": c} for link, w, u, c in rows]}


def distances(oracle, added):
    return {node: (paths @ (oracle.w + added)).min() for node, paths in oracle.paths.items()}


@pytest.mark.parametrize("routes", [None, "divert"])
@pytest.mark.parametrize("norm", ALL_NORMS)
def test_every_number(routes, norm):
    case = CASE | {"links": LINKS} if routes else CASE | {"links": LINKS[:6], "undirected": False}
    source, oracle = network_of(case, routes), Oracle(case)
    budget = {"linf": 14, "bottleneck": 4.5}.get(norm, 9.5)
    study = Study(
        trees=source,
        grid={"norm": norm, "N": LIMIT, "K": budget, "protect": [0, 1, 3]},
        outputs=["results", "plans", "frontier"],
        uncertainty={"samples": SAMPLES, **NOISE},
    )
    said, base = told(study), oracle.level(0)
    level, reach = (oracle.answer(norm, LIMIT, K=x) for x in (budget, 999))
    if "can rise" not in str(said):
        assert norm == "l1" or norm == ("linf" if routes else "hamming")
    else:
        (sentence,) = (x for x in said if isinstance(x, str) and "can rise" in x)
        assert in_text(sentence)[:3] == printed(base, reach, LIMIT) and "99%" in sentence
        for part, cost in re.findall(
            r"(Half|\d+)%?(?: of that)? takes (?:a budget of )?([\d.]*\d)", sentence
        ):
            share = 0.5 if part == "Half" else int(part) / 100
            least = oracle.answer(norm, LIMIT, D=base + (reach - base) * share)
            assert least * (1 - 1e-9) <= float(cost) <= least * (1.01 if norm[0] == "l" else 1)

    found, added = solve(source, norm, K=budget, N=LIMIT), np.zeros(len(oracle.w))
    oracle.check_plan(found)
    for row in found.plan.to_pylist():
        added[[int(row["edge"]), int(row["edge"]) + len(oracle.links)]] = row["new_w"] - row["w"]
    assert numbers(said, "A budget of") == printed(
        budget, LIMIT, base, level, len(found.plan), found.cost
    )
    assert {next(iter(x.values())) for x in table(said, "s raised")} == {
        *found.plan["edge"].to_pylist()
    }

    before, after = distances(oracle, 0), distances(oracle, added)
    loss = {node: case["demand"][node] * (after[node] - before[node]) for node in after}
    losers = sorted((node for node in loss if loss[node] > 1e-9), key=lambda node: -loss[node])
    for node, row in zip(losers, table(said, "lose most"), strict=True):
        name, *cells = row.values()
        own = case["demand"][node], before[node], after[node], loss[node]
        assert name == node and in_text(" ".join(cells)) == pytest.approx(own, rel=6e-3)

    for count, row in zip((0, 1, 3), table(said, "Protected"), strict=True):
        left = {
            x: oracle.against(x, norm, LIMIT, K=budget) for x in combinations(oracle.units, count)
        }
        assert in_text(f"{row['Protected']} {row['Worst SRD']}") == printed(
            count, min(left.values())
        )
        assert count != 1 or left.get((row["the best defence"],), level) == pytest.approx(
            min(left.values())
        )

    drawn = [Oracle(with_numbers(case, study.tree(sample=i + 1).edges)) for i in range(SAMPLES)]
    own = np.array([x.answer(norm, LIMIT, K=budget) for x in drawn])
    assert numbers(said, "data is off") == printed(own.min(), own.max(), SAMPLES)
    shares = added / oracle.room
    kept = np.array([x.level(shares * x.room) for x in drawn])
    spent = [x.c * (shares * x.room if norm[0] == "l" else shares)[: len(x.c)] for x in drawn]
    over = np.array([x.sum() if norm in ("l1", "hamming") else x.max() for x in spent]) > budget
    regret = np.sort((own - kept)[~over])[(sum(~over) - 1) // 2 :][:1]
    expected = [kept.min(), kept.max(), SAMPLES, *[over.sum()] * int(over.any()), *regret]
    assert numbers(said, "Kept as it is") == pytest.approx(expected, rel=6e-3, abs=1e-9)
    plans = [solve(study.tree(sample=i + 1), norm, K=budget, N=LIMIT).plan for i in range(SAMPLES)]
    times = Counter(edge for plan in plans for edge in plan["edge"].to_pylist())
    often = dict(tuple(row.values()) for row in table(said, "most often"))
    assert often == {edge: f"{n / SAMPLES:.0%}" for edge, n in times.items()}


def test_a_plans_edges_have_the_budgets_at_which_plans_has_them():
    budgets = {"from": 0, "to": 60, "step": 1}
    study = {"trees": str(PAPER), "grid": {"norm": "hamming", "N": 3, "K": budgets}}
    rows = table(told(study | {"outputs": ["results", "plans"]}, K=["30"]), "edges raised")
    plans = open_results("out").table("plans").to_pylist()
    assert {row["edges raised"] for row in rows} == {x["edge"] for x in plans if x["K"] == 30}
    for row in rows:
        runs = [in_text(x) for x in row["in the plan at budgets of"].split("; ") if x != "…"]
        listed = [K for run in runs for K in range(int(run[0]), int(run[-1]) + 1)]
        stored = [x["K"] for x in plans if x["edge"] == row["edges raised"]]
        assert listed == (stored[: len(listed)] if "…" in str(row) else stored)


def test_trips_that_are_cut_off_are_never_counted_as_delayed():
    # Without the bridge b–c, c has no route. Without a–b, the way round by d takes 4.
    links = {"from": [*"abad"], "to": [*"bcdb"], "w": [1, 1, 2, 2]}
    trips = {"origin": [*"aac"], "destination": [*"bca"], "trips": [4, 10, 7]}
    events = {"event": ["flood"] * 2, "parent": [*"ab"], "child": [*"bc"], "probability": [0.5] * 2}
    network = read_network(
        links, trips=trips, events=events, undirected=True, closures=True, cutoff=100
    )
    said = told({"networks": network, "measured_in": {"w": "minutes"}})
    assert numbers(said, "The event") == [17, 21, 4, 1, 4]
    assert [[*row.values()] for row in table(said, "lose most")] == [
        ["a", "10", "4", "1 → 4", "992"],
        ["c", "7", "0", "–", "686"],
    ]
    assert "loss is 14 hours (839 minutes), summed over all 21 trips." in " ".join(map(str, said))


def test_the_events_parts_of_a_year_add_up_to_the_loss():
    events = {f"rp{n}": {"edge": edge, "return_period": n} for n, edge in ((10, "e2"), (100, "e1"))}
    said = told(
        {
            "trees": {
                "path": str(PAPER),
                "events": events | {"works": {"edge": "e3", "probability": 0.2}},
            }
        }
    )
    rows = table(said, "In a year")
    assert {x["event"]: x["Counts as"] for x in rows} == {
        "rp100": "5.5%",
        "rp10": "4.5%",
        "works": "20%",
    }
    assert numbers(said, "expected yearly")[:1] == printed(sum(float(x["In a year"]) for x in rows))


def test_one_plan_is_not_credited_with_hindsight():
    trees = {"t": {"generate": {"shape": "star", "edges": 1000, "seed": 1}}}
    uncertainty = {"samples": 200, "seed": 1, "room": {"lognormal": 0.2}}
    study = {
        "trees": trees,
        "grid": {"norm": "bottleneck", "N": 10, "K": 20},
        "uncertainty": uncertainty,
    }
    said = told(study | {"outputs": ["results", "plans"]})
    assert numbers(said, "Kept as it is")[:3] == [10_726, 10_768, 200]
    assert numbers(said, "data is off") == [10_811, 10_842, 200]


def test_the_edge_to_protect_is_not_the_one_that_adds_most():
    grid = {"norm": "hamming", "K": 6, "protect": [0, 1]}
    said = told(
        {"trees": str(FAULTS / "critical.csv"), "grid": grid, "outputs": ["results", "plans"]}
    )
    assert table(said, "edges raised")[0]["edges raised"] == "a"
    assert table(said, "Protected")[1]["the best defence"] == "b"


def test_with_a_default_cutoff_the_table_has_the_two_parts_of_the_yearly_loss():
    links = {"from": [*"aaa"], "to": [*"bbc"], "edge": [*"xyz"], "w": [1, 50, 1]}
    events = {
        "flood": {"edge": ["x", "z"], "return_period": 100},
        "rain": {"edge": "x", "return_period": 10},
    }
    said = told({"networks": read_network(links, "a", closures=True, events=events)})
    rows = [in_text(f"{x['Counts as']} {x['Delay']} {x['Cut off']}") for x in table(said, "Delay")]
    assert rows == [[5.5, 49, 1], [4.5, 49, 0]]
    assert numbers(said, "expected yearly") == printed(4.9, 2, 0.055)


def test_the_worst_few_are_held_against_the_ranking_without_a_default_cutoffs_size():
    links = {"from": [*"rrrr"], "to": [*"aabb"], "edge": [*"wxyz"], "w": [1, 1, 1, 3]}
    network = read_network(links, "r", closures=True, nodes={"a": 9, "b": 1})
    said = told({"networks": network, "grid": {"N": 2}, "outputs": ["results", "criticality"]})
    assert "together cut off a demand of 9, and the first 2 of the ranking cut off nothing." in str(
        said
    )


def test_a_run_of_budgets_does_not_span_the_gap_to_the_full_one():
    study = {"trees": str(PAPER), "grid": {"norm": "linf", "N": 4, "K": [10, 20, "100%"]}}
    first = table(told(study), "edges raised")[0]
    assert (first["edges raised"], first["in the plan at budgets of"]) == ("e1", "10 to 20; 100%")
