"""Every norm and both methods, against enumeration. Each plan passes the independent checker."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import Tree, generate_tree, read_tree, solve
from srd_workers.core.sums.published.linf import exchange_rounds
from tests import oracle
from tests.instances import ALL_NORMS, DATA, PAPER, tiny_trees

KNOWN = [json.loads(line) for line in (DATA / "known-answers.jsonl").read_text().splitlines()]
METHODS = ["frontier", "published"]


def check(rows, tree, norm, limit, expected, rounding=0.0, **goal):
    for method in METHODS if norm in ("linf", "bottleneck") else METHODS[:1]:
        result = solve(tree, norm, N=limit, method=method, **goal).to_dict()
        if expected is None:
            assert (result["status"], result["plan"]) == ("infeasible", [])
            assert result["srd"] is result["gain"] is result["cost"] is None
            continue
        assert result["status"] == "optimal"
        found = result["srd" if "K" in goal else "cost"]
        assert found == pytest.approx(float(expected), rel=1e-9, abs=rounding), (method, goal)
        oracle.check_plan(rows, result, {row["child"]: row["new_w"] for row in result["plan"]})


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case["name"])
def test_known_answers(case):
    rows, tree = case["edges"], read_tree(case["edges"])
    assert tree.baseline_srd == pytest.approx(case["baseline_srd"])
    for norm, limit, budget, srd in case["max_srd"]:
        check(rows, tree, norm, limit, srd, K=budget)
    for norm, limit, target, cost in case["min_cost"]:
        check(rows, tree, norm, limit, cost, D=target)


@pytest.mark.parametrize("norm", ALL_NORMS)
@settings(max_examples=150)
@given(tiny_trees(), st.sampled_from([None, 0, 1, 2, 3]), st.integers(0, 21), st.integers(0, 4))
def test_agrees_with_brute_force(norm, rows, limit, twentieths, digits):
    tree, share = read_tree(rows), twentieths / 20
    budget = round(share**2 * tree.full_budget(norm), digits)
    check(rows, tree, norm, limit, oracle.max_srd(rows, norm, limit, budget), K=budget)
    target = round(tree.baseline_srd + share * (tree.upper_srd - tree.baseline_srd), digits)
    # D − w(T) is known to an ulp of D, and the dearest edge turns that into a cost.
    rounding = 4 * np.spacing(target) * max(tree.c) if norm in ("linf", "l1") else 0.0
    check(rows, tree, norm, limit, oracle.min_cost(rows, norm, limit, target), rounding, D=target)


@pytest.mark.parametrize("method", METHODS)
def test_paper_example(method):
    linf = solve(PAPER, "linf", D=460, N=4, method=method)
    assert (linf.baseline_srd, round(linf.cost, 4)) == (407, 33.5776)
    assert linf.plan["edge"].to_pylist() == ["e1", "e2", "e5", "e6"]
    assert linf.plan["new_w"].to_pylist() == pytest.approx([8.7672, 7, 19.3578, 18.7155], abs=1e-4)
    bottleneck = solve(PAPER, "bottleneck", D=460, N=4, method=method)
    assert (bottleneck.cost, bottleneck.srd) == (5, 462)
    assert bottleneck.plan["edge"].to_pylist() == ["e6", "e10", "e16"]


def test_algorithm_3_takes_the_steps_that_the_paper_prints():
    costs = [round(cost, 4) for _, cost in exchange_rounds(read_tree(PAPER).edges, 460, 4)]
    assert costs == [44.258, 33.5776]


@pytest.mark.parametrize("norm", ["linf", "bottleneck"])
@pytest.mark.parametrize("shape", ["random", "star", "caterpillar"])
def test_methods_agree_on_larger_trees_with_ties(norm, shape):
    made = generate_tree(shape, 3000, seed=2)
    rounded = (np.floor(values) for values in (made.w, made.u, made.c))
    tree = Tree.from_arrays(made.names.above + 1, np.arange(1, 3001), *rounded)
    for limit in (1, 7, 300, None):
        for goal in ({"K": "3%"}, {"K": "40%"}, {"D": "0.05%"}, {"D": "10%"}, {"D": "100%"}):
            ours, theirs = (solve(tree, norm, N=limit, method=m, **goal) for m in METHODS)
            key = "srd" if "K" in goal else "cost"
            assert ours.status == theirs.status
            if ours.status == "optimal":
                assert getattr(ours, key) == pytest.approx(getattr(theirs, key), rel=1e-10)


@pytest.mark.slow
def test_a_path_a_million_edges_deep(tmp_path):
    generate_tree("path", 10**6).write(tmp_path / "path.parquet")
    tree = read_tree(tmp_path / "path.parquet")
    assert (tree.depth, tree.leaves) == (10**6, 1)
    # Each edge has one leaf below it, so the best ten are those with the most room.
    best = np.sort(tree.u - tree.w)[-10:].sum()
    assert solve(tree, "linf", K="100%", N=10).gain == pytest.approx(best, rel=1e-12)
    for norm in ("linf", "bottleneck", "l1"):
        assert solve(tree, norm, D="100%").cost == pytest.approx(tree.full_budget(norm), rel=1e-9)


@pytest.mark.parametrize("norm", ALL_NORMS)
def test_of_equal_edges_the_earlier_row_is_raised(norm):
    tree = Tree.from_arrays(["s"] * 3, ["c", "a", "b"], w=0, u=1, c=1)
    assert solve(tree, norm, K=5, N=2).plan["child"].to_pylist() == ["c", "a"]
