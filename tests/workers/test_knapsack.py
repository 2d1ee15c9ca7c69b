"""The total-budget norms, where they take a search."""

import json
import subprocess
import sys

import numpy as np
import pytest

from srd_batch import InputError, Tree, frontier, generate_tree, read_tree, run, solve
from srd_workers.core.sums import hamming
from srd_workers.core.sums.knapsack import search, table
from tests import oracle
from tests.instances import FAULTS, HELSINKI, ROADS, all_rows, percent, shared
from tests.plain_model import solve_plainly


def checked(tree, norm, **scenario):
    result = solve(tree, norm, **scenario).to_dict()
    plan = {row["child"]: row["new_w"] for row in result["plan"]}
    oracle.check_plan(tree.to_arrow().to_pylist(), result, plan)
    return result


def star(gain, cost):
    return Tree.from_arrays(np.zeros(len(gain), int), np.arange(1, len(gain) + 1), 0, gain, cost)


@pytest.mark.slow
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


def best_by_cost(gain, cost, limit=None):
    """The plain dynamic programme, with a row for each count."""
    best = np.zeros((2 if limit is None else limit + 1, cost.sum() + 1))
    for price, value in zip(cost, gain, strict=True):
        before = best[1:] if limit is None else best[:-1]
        best[1:, price:] = np.maximum(best[1:, price:], before[:, :-price] + value)
    return best[-1]


def drawn(kind, seed, count=40):
    random = np.random.default_rng(seed)
    cost = random.integers(1, 60, count)
    gain = {
        "free": random.integers(1, 100, count) / 10,
        "strong": cost + 10,
        "inverse": np.maximum(cost - 10, 1),
        "tied": cost * 2,
        "real": cost * (1 + random.random(count)),
    }[kind]
    return gain * 1.0, cost


KINDS = ["free", "strong", "inverse", "tied", "real"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("limit", [None, 9])
@pytest.mark.parametrize("cramped", [False, True], ids=["roomy", "cramped"])
def test_each_way_of_searching_against_the_programme(kind, limit, cramped, monkeypatch):
    """Cramped, even these small searches pair, split, forget and start again."""
    monkeypatch.setattr(table, "fits", lambda *_: False)
    tight = {"flips._FEW": 2, "flips._AT_ONCE": 8, "flips._MOST_PLANS": 40, "states._TIDY_FROM": 50}
    for name, value in (tight | {"search._FIRST_PLANS": 30}).items() if cramped else ():
        monkeypatch.setattr(f"srd_workers.core.sums.knapsack.{name}", value)
    gain, cost = drawn(kind, 1, 26 if cramped else 40)
    best, tree = best_by_cost(gain, cost, limit), star(gain, cost)
    for budget in (7, 101, 250, 433):
        assert checked(tree, "hamming", K=budget, N=limit)["gain"] == pytest.approx(best[budget])
        target = best[budget] - 0.01
        assert checked(tree, "hamming", D=target, N=limit)["cost"] == np.argmax(best >= target)
        for goal in ({"K": budget * 40}, {"D": target}) if limit and kind != "tied" else ():
            found = checked(tree, "l1", N=limit, **goal)
            plain = solve_plainly(tree, "l1", limit, **goal).value
            assert found["srd" if "K" in goal else "cost"] == pytest.approx(plain, rel=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_targets_share_the_searches_for_budgets_of_few_coins(kind, monkeypatch):
    gain, cost = drawn(kind, 4, 80)
    cost, searched = cost // 8 + 1, []
    best = best_by_cost(gain, cost, 9)
    monkeypatch.setattr(hamming, "search", lambda *x: searched.append(x) or search.search(*x))
    targets = np.unique([*np.linspace(1, best[-1] - 1, 500), *best[1:40]])
    study = {"trees": star(gain, cost), "grid": {"norm": "hamming", "N": 9, "D": targets.tolist()}}
    monkeypatch.setattr("srd_batch.planner.effort._SEARCHES_PER_TASK", 1000)
    found = run(study, "out", inline=True).results.table()
    assert found["cost"].to_pylist() == best.searchsorted(targets * (1 - 1e-12)).tolist()
    assert len(searched) <= 9 * cost.max()


def test_a_target_between_a_proved_budget_and_its_gap_is_searched_itself():
    random = np.random.default_rng(3)
    cost = random.integers(1, 9, 40)
    gain = cost + random.integers(0, 9, 40) * 1e-10
    best = best_by_cost(gain, cost, 6)
    for coins in (20, 21, 22):
        assert checked(star(gain, cost), "hamming", D=best[coins], N=6)["cost"] == coins


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [12, 60])
def test_whole_costs_have_a_frontier(kind, count):
    gain, cost = drawn(kind, 2, count)
    best, curve = best_by_cost(gain, cost), frontier(star(gain, cost / 100), "hamming")
    steps = np.flatnonzero(np.diff(best, prepend=-1) > 1e-9)
    assert curve.breakpoints["K"].to_pylist() == (steps / 100).tolist()
    assert curve.breakpoints["srd"].to_numpy() == pytest.approx(best[steps])
    assert curve(np.arange(len(best)) / 100) == pytest.approx(best)
    assert curve.inverse(best[steps]).tolist() == (steps / 100).tolist()


@pytest.mark.parametrize("kind", KINDS)
def test_a_plan_is_the_same_alone_and_from_the_whole_table(kind, monkeypatch):
    gain, cost = drawn(kind, 3, 80)
    grid, rows = {"norm": "hamming", "K": percent(14), "D": [percent(14), "101%"]}, []
    for singly in (False, True):
        monkeypatch.setattr(table.KnapsackTable, "is_quicker_singly", lambda *_, x=singly: x)
        study = {"trees": star(gain, cost), "grid": grid, "outputs": ["results", "plans"]}
        rows.append(all_rows(run(study, f"out-{singly}", inline=True)))
    assert rows[0] == rows[1] and len(rows[0]["plans"]) > 500


def test_a_frontier_of_few_edges_may_cost_any_amount():
    curve = frontier(FAULTS / "cents.csv", "hamming")
    assert curve.breakpoints["K"].to_pylist() == [0, 1234567.49, 3734567.59]
    with pytest.raises(InputError, match="no exact frontier"):
        frontier(generate_tree("random", 5000), "hamming")


@pytest.mark.parametrize("goal", ["K", "D"])
def test_costs_in_proportion_to_real_gains_are_proved(goal):
    length = np.random.default_rng(1).uniform(1, 100, 100)
    found = checked(star(length, 3 * length), "hamming", **{goal: "37%"})
    assert found["status"] == "optimal"
    assert found["gain"] == pytest.approx(0.37 * length.sum(), rel=1e-9)


def test_the_public_knapsacks():
    lines = shared("data/knapsacks.jsonl").read_text().splitlines()
    for instance in (x for x in map(json.loads, lines) if x["set"] != "jooken"):
        found = solve(
            star(instance["profits"], instance["weights"]), "hamming", K=instance["capacity"]
        )
        assert (found.status, found.gain) == ("optimal", pytest.approx(instance["optimum"]))


def test_costs_with_many_digits():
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
    monkeypatch.setattr(search, "Flips", None)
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
    assert srd_batch.solve({str(ROADS)!r}, K=20, N=3, routes="divert", root=915595794).gain
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
