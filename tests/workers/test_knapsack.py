"""The total-budget norms, where they take a search."""

import subprocess
import sys

import highspy
import numpy as np
import pytest

from srd_batch import Tree, frontier, generate_tree, read_tree, solve
from srd_workers.core.sums.knapsack import search
from tests import oracle
from tests.instances import HELSINKI, ROADS
from tests.plain_model import solve_plainly


def checked(tree, norm, **scenario):
    result = solve(tree, norm, **scenario).to_dict()
    plan = {row["child"]: row["new_w"] for row in result["plan"]}
    oracle.check_plan(tree.to_arrow().to_pylist(), result, plan)
    return result


def star(gain, cost):
    return Tree.from_arrays(np.zeros(len(gain), int), np.arange(1, len(gain) + 1), 0, gain, cost)


@pytest.mark.parametrize(
    ("norm", "limit", "budget", "target"),
    [
        ("l1", 10, 400, 24_000),
        ("l1", 60, 2000, 40_000),
        ("hamming", 25, 60, 30_500),
        ("hamming", None, 500, 66_000),
    ],
)
def test_helsinki_optima_are_those_of_a_plain_model(norm, limit, budget, target):
    tree = read_tree(HELSINKI)
    for goal, key in (({"K": budget}, "srd"), ({"D": target}, "cost")):
        ours, plain = checked(tree, norm, N=limit, **goal), solve_plainly(tree, norm, limit, **goal)
        assert (ours["status"], plain.proved) == ("optimal", True)
        assert ours[key] == pytest.approx(plain.value, rel=1e-8)
        assert limit is None or ours["edges_upgraded"] == limit  # so N does bind


@pytest.mark.parametrize("seed", range(6))
def test_hamming_agrees_with_dynamic_programming(seed):
    random = np.random.default_rng(seed)
    cost = random.integers(1, 40, 120)
    gain = cost * 3 + random.integers(0, 12 if seed % 2 else 200, 120)  # correlated ones are hard
    limit, budget = 12, 260
    best = np.zeros((limit + 1, budget + 1))
    for price, value in zip(cost, gain, strict=True):
        best[1:, price:] = np.maximum(best[1:, price:], best[:-1, :-price] + value)
    tree = star(gain, cost)
    assert checked(tree, "hamming", K=budget + 0.5, N=limit)["gain"] == best[limit, budget]
    target = best[limit, 200] - 0.5
    assert checked(tree, "hamming", D=target, N=limit)["cost"] == np.argmax(best[limit] >= target)


def test_highs_is_given_whole_costs_where_they_are_whole(monkeypatch):
    """Scaled to fractions, the tied costs of this core keep it from a quick proof."""
    costs = []

    def watched(model, size, columns, values, real=highspy.Highs.changeColsCost):
        costs.extend(values)
        return real(model, size, columns, values)

    monkeypatch.setattr(highspy.Highs, "changeColsCost", watched)
    assert checked(read_tree(HELSINKI), "hamming", D="85%")["cost"] == 1407
    assert costs and all(cost.is_integer() for cost in costs)


def test_an_optimum_that_highs_presolve_cuts_off():
    tree = star(
        [1.357, 6.6, 7.234, 5.11], [0.06185833668473694, 0.174946305923, 0.4772928994, 0.518387]
    )
    assert checked(tree, "hamming", K=0.5613, N=3)["gain"] == pytest.approx(1.357 + 7.234)


def test_a_plan_a_hair_over_the_budget_is_not_taken():
    hair = 2.0**-44  # far inside the solver's tolerance
    result = checked(star([5, 5, 7], [0.5, 0.5 + hair, 0.9]), "hamming", K=1)
    assert (result["gain"], result["status"]) == (7, "optimal")


def test_decimal_costs_add_up_exactly():
    assert solve(star([1, 1], [0.1, 0.2]), "hamming", K=0.3).cost == 0.3


@pytest.mark.parametrize(
    ("norm", "goal"),
    [
        ("l1", {"K": 2000}),
        ("l1", {"D": 40_000}),
        ("hamming", {"K": 120}),
        ("hamming", {"D": 40_000}),
    ],
)
def test_at_the_time_limit_the_plan_is_valid_and_the_bound_holds(norm, goal):
    tree, limit = read_tree(HELSINKI), 60
    best, hurried = (checked(tree, norm, N=limit, time_limit=t, **goal) for t in (60, 1e-9))
    assert (best["status"], best["bound"], hurried["status"]) == ("optimal", None, "time_limit")
    if "K" in goal:
        assert hurried["srd"] <= best["srd"] <= hurried["bound"]
    else:
        assert hurried["cost"] >= best["cost"] >= hurried["bound"]


def test_unit_hamming_and_unbound_l1_take_no_search(monkeypatch):
    monkeypatch.setattr(search, "relax", None)
    made = generate_tree("random", 5000, seed=1)
    tree = Tree.from_arrays(made.names.above + 1, np.arange(1, 5001), made.w, made.u, c=1)
    best = np.sort(tree.edges.full_gain)[::-1]
    assert solve(tree, "hamming", K=7.5, N=100).gain == pytest.approx(best[:7].sum())
    assert frontier(tree, "hamming", 100).inverse(tree.baseline_srd + best[:20].sum()) == 20
    assert solve(made, "l1", K=500, N=100).srd == frontier(made, "l1")(500)


def test_highs_with_other_threads_in_the_same_process():
    code = f"""
import highspy, srd_batch
def theirs():
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", 2)
    model.maximize(model.addBinary())
    assert model.getObjectiveValue() == 1
for _ in range(2):
    theirs()
    assert srd_batch.solve({str(HELSINKI)!r}, "hamming", K=77, N=30).status == "optimal"
    theirs()
    assert srd_batch.solve({str(ROADS)!r}, K=20, N=3, routes="divert", root=915595794).gain
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
