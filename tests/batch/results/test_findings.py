"""Each number in the findings, worked out again from the tree alone by the oracle."""

import json
import re
from itertools import combinations

import numpy as np
import pytest

from srd_batch import Study, run, solve
from srd_batch.report.page import render
from tests.instances import ALL_NORMS, FAULTS, HELSINKI, NOISE, network_of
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


def pages(study):
    """For each norm and N, the series as the page has it."""
    page = render(run(study, "out", inline=True).results)
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page, re.S)[1])
    return {(n["name"], s["N"]): s for n in data["trees"][0]["norms"] for s in n["series"]}


def numbers(series, start):
    (sentence,) = (x for x in series["findings"] if re.search(start, x))
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d,]*(?:\.\d+)?", sentence)]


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
    grid = {"norm": norm, "N": LIMIT, "K": [{"linf": 14, "bottleneck": 4.5}.get(norm, 9.5), "100%"]}
    study = Study(
        trees=source,
        grid=grid,
        outputs=["results", "plans"],
        uncertainty={"samples": SAMPLES, **NOISE},
    )
    series = pages(study)[norm, LIMIT]
    base, whole = oracle.level(0), oracle.level(oracle.room)
    reach = oracle.answer("bottleneck", LIMIT, K=99)
    rise, share = round(100 * (reach / base - 1)), round(100 * (reach - base) / (whole - base))
    assert numbers(series, "can rise") == printed(
        base, reach, rise, LIMIT, share, len(oracle.links)
    )

    (sentence,) = (x for x in series["findings"] if "takes a budget" in x)
    for part, said in re.findall(
        r"(Half|\d+)%?(?: of that rise)? takes (?:a budget of )?([\d.]*\d)", sentence
    ):
        least = oracle.answer(
            norm, LIMIT, D=base + (reach - base) * (0.5 if part == "Half" else int(part) / 100)
        )
        assert least * (1 - 1e-9) <= float(said) <= least * (1.01 if norm[0] == "l" else 1)
    assert "99%" in sentence
    if not routes:
        gains = [oracle.answer("bottleneck", n, K=99) - base for n in range(7)]
        half, most = (np.searchsorted(gains, x * (whole - base)) for x in (0.5, 0.9))
        assert numbers(series, "budget enough") == [half, 6, most, 90]

    budget, size, gain, *chief = numbers(series, "the worst plan")
    found, added = solve(source, norm, K=budget, N=LIMIT), np.zeros(len(oracle.w))
    oracle.check_plan(found)
    for row in found.plan.to_pylist():
        added[[int(row["edge"]), int(row["edge"]) + len(oracle.links)]] = row["new_w"] - row["w"]
    assert [size, gain] == printed(len(found.plan), oracle.answer(norm, LIMIT, K=budget) - base)
    if size > 1:  # raise all evenly, and credit each with what the last bit of it adds
        each = [
            added * (np.arange(len(added)) % len(oracle.links) == i)
            for i in range(len(oracle.links))
        ]
        steps = np.linspace(0, 1, 400, endpoint=False)
        credit = [
            np.mean([oracle.level(t * added + 1e-6 * x) - oracle.level(t * added) for t in steps])
            for x in each
        ]
        assert chief == [pytest.approx(1e8 * max(credit) / gain, abs=1), np.argmax(credit)]

    before, after = distances(oracle, 0), distances(oracle, added)
    loss = {node: case["demand"][node] * (after[node] - before[node]) for node in after}
    worst, said = max(loss, key=loss.get), numbers(series, "That plan delays")
    assert said[:2] == [sum(x > 1e-9 for x in loss.values()), 3]
    assert said[-2:] == printed(before[worst], after[worst])
    moved = sum(
        paths[(paths @ oracle.w).argmin()] @ (oracle.w + added) > after[node] + 1e-9
        for node, paths in oracle.paths.items()
    )
    assert said[2:-2] == [moved][:moved]

    said, left = numbers(series, "Against a budget"), {}
    for count in (1, 3):
        defences = combinations(oracle.units, count)
        left[count] = (
            {x: oracle.against(x, norm, LIMIT, K=budget) - base for x in defences}
            if count == 1 or len(said) > 4
            else None
        )
    best = min(left[1].values())
    assert said[:4] == printed(budget, said[1], gain, best)
    assert left[1][f"{said[1]:.0f}",] == pytest.approx(best)
    if len(said) > 4:
        assert said[5:] == printed(gain, min(left[3].values())) and said[4] <= 3

    drawn = [Oracle(with_numbers(case, study.tree(sample=i + 1).edges)) for i in range(SAMPLES)]
    shares = added / oracle.room
    kept = np.array([x.level(shares * x.room) for x in drawn])
    spent = [x.c * (shares * x.room if norm[0] == "l" else shares)[: len(x.c)] for x in drawn]
    over = np.array([x.sum() if norm in ("l1", "hamming") else x.max() for x in spent]) > budget
    counts = [over.sum(), SAMPLES] if over.any() else [SAMPLES]
    assert numbers(series, "data is off") == printed(budget, kept.min(), kept.max(), *counts)
    own = np.array([x.answer(norm, LIMIT, K=budget) for x in drawn])
    regret = np.sort((own - kept)[~over])[(sum(~over) - 1) // 2 :][:1]
    said = numbers(series, "hindsight")
    assert said[:2] == printed(own.min(), own.max())
    assert said[2:] == pytest.approx(regret, rel=6e-3, abs=1e-9)
    plans = [solve(study.tree(sample=i + 1), norm, K=budget, N=LIMIT).plan for i in range(SAMPLES)]
    sure = len(set.intersection(*(set(plan["edge"].to_pylist()) for plan in plans)))
    assert numbers(series, "those new plans") == [sure, SAMPLES][not sure :]
    assert len(series["findings"]) == 9 + (not routes)


def test_a_coarse_grid_has_the_findings_of_a_fine_one():
    grid = {"norm": ["hamming", "l1"], "N": 10, "K": {"from": "0%", "to": "100%", "step": "5%"}}
    series = pages({"trees": str(HELSINKI), "grid": grid, "outputs": ["results", "plans"]})
    assert numbers(series["hamming", 10], "takes a budget") == [4, 90, 14, 99, 36]
    assert (
        numbers(series["l1", 10], "takes a budget")[0]
        == numbers(series["l1", 10], "worst plan")[0]
        == 106
    )


def test_a_search_that_runs_out_gives_two_budgets(monkeypatch):
    monkeypatch.setattr("srd_batch.results.search_time.SearchTime.seconds", lambda _: 1e-9)
    grid = {"norm": "l1", "N": 10, "K": [100, 500, "100%"]}
    series = pages({"trees": str(HELSINKI), "grid": grid})["l1", 10]
    assert re.search(r"99% takes between \d+ and", " ".join(series["findings"]))
    low, high = numbers(series, "takes a budget")[-2:]
    assert low < 930 < high


def test_one_plan_is_not_credited_with_hindsight():
    trees = {"t": {"generate": {"shape": "star", "edges": 1000, "seed": 1}}}
    uncertainty = {"samples": 200, "seed": 1, "room": {"lognormal": 0.2}}
    study = {
        "trees": trees,
        "grid": {"norm": "bottleneck", "N": 10, "K": 20},
        "uncertainty": uncertainty,
    }
    series = pages(study | {"outputs": ["results", "plans"]})["bottleneck", 10]
    assert numbers(series, "data is off") == [20, 10_726, 10_768, 200]
    assert numbers(series, "hindsight")[:2] == [10_811, 10_842]


def test_samples_are_compared_inside_a_step():
    uncertainty = NOISE | {"samples": 50, "c": {"lognormal": 0.2}}
    study = {
        "trees": str(HELSINKI),
        "grid": {"norm": "bottleneck", "N": 10},
        "uncertainty": uncertainty,
    }
    series = pages(study | {"outputs": ["frontier", "edges"]})["bottleneck", 10]
    assert numbers(series, "worst plan")[:2] == [1.5, 10]
    assert numbers(series, "those new plans") == [8, 50]


def test_the_edge_to_protect_is_not_the_one_that_adds_most():
    study = {"trees": str(FAULTS / "critical.csv"), "grid": {"norm": "hamming", "K": 6}}
    text = " ".join(pages(study | {"outputs": ["results", "plans"]})["hamming", None]["findings"])
    assert "falls to edge a" in text and "edge b, cuts the rise from 16 to 10" in text
