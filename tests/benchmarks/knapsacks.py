"""Public knapsacks and whole frontiers, beside a dynamic programme in NumPy and CP-SAT."""

import json
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from srd_batch import Tree, frontier, read_tree, solve
from tests.benchmarks.measure import Row, at_most, faster, medians, progress, seconds, timed
from tests.instances import HELSINKI, ROOT

INSTANCES = ROOT.parent / "shared" / "data" / "knapsacks.jsonl"


def programme(weights, profits, capacity):
    """The best profit for each capacity, with its buffers allocated once."""
    best, tried = np.zeros(capacity + 1), np.empty(capacity + 1)
    for weight, profit in zip(weights, profits, strict=True):
        if weight <= capacity:
            np.add(best[: capacity + 1 - weight], profit, out=tried[weight:])
            np.maximum(best[weight:], tried[weight:], out=best[weight:])
    return best


def _cp_sat(instances, problems, limit):
    python, script = ROOT / ".venv-cpsat" / "bin" / "python", Path(__file__).with_name("cp_sat.py")
    asked = json.dumps([instances, problems, limit])
    done = subprocess.run(
        [python, "-P", script], input=asked, capture_output=True, text=True, check=True
    )
    times, proved = zip(*json.loads(done.stdout), strict=True)
    return sum(times), sum(proved)


def _ours(instance, **scenario):
    count = len(instance["weights"])
    ends = np.zeros(count, int), np.arange(1, count + 1)
    return solve(
        Tree.from_arrays(*ends, 0, instance["profits"], instance["weights"]), "hamming", **scenario
    )


def public_knapsacks():
    if not INSTANCES.exists():
        print("The public knapsacks are absent, and left out.", file=sys.stderr)
        return
    every = [json.loads(line) for line in INSTANCES.read_text().splitlines()]
    usual, ours, theirs = [x for x in every if x["set"] != "jooken"], 0, 0
    for instance in usual:
        first, best = timed(partial(_ours, instance, K=instance["capacity"]))
        instance["target"] = round(best.gain, 6)
        second, least = timed(partial(_ours, instance, D=instance["target"]))
        assert best.status == least.status == "optimal"
        assert best.gain == pytest.approx(instance["optimum"], abs=1e-4)
        ours += first + second
        if all(weight == int(weight) for weight in instance["weights"]):  # all but one
            weights = [*map(int, instance["weights"])]
            taken, table = timed(
                partial(programme, weights, instance["profits"], instance["capacity"])
            )
            assert least.cost == table.searchsorted(best.gain)
            theirs += taken  # one pass answers both problems
    work = f"{len(usual)} public knapsacks, both problems, all proved"
    yield at_most(work, seconds(ours), f"a NumPy programme: {seconds(theirs)}", ours / theirs, 2)
    theirs, proved = _cp_sat(usual, [False, True], 5)
    beside = f"CP-SAT: {seconds(theirs)}; {2 * len(usual) - proved} stopped at 5 s"
    yield faster("The same", seconds(ours), beside, theirs / ours, 1)

    hard, ours = [x for x in every if x["set"] == "jooken"], 0
    for instance in hard:
        taken, best = timed(partial(_ours, instance, K=instance["capacity"], time_limit=5))
        assert best.gain <= instance["optimum"] <= (best.bound or best.gain * (1 + 1e-9))
        ours += best.status == "optimal" and taken <= 5
        progress(instance["name"], {best.status: seconds(taken)})
    proved = _cp_sat(hard, [False], 5)[1]
    work = f"Jooken's {len(hard)}, with 5 s each"
    yield Row(work, f"{ours} proved", f"CP-SAT: {proved} proved", "", "as many", ours >= proved)


def whole_frontiers():
    by_length = {"columns": {"c": None}, "fill": {"c": "100*w"}}
    for name, options, scale, rounds in (
        ("as given", {}, 1, 15),
        ("with c = 100·w", by_length, 10, 1),
    ):
        tree = read_tree(HELSINKI, **options)
        coins, budgets = np.rint(tree.c * scale).astype(int), np.linspace(0, tree.c.sum(), 1000)
        one_pass = partial(programme, coins.tolist(), tree.edges.full_gain.tolist(), coins.sum())
        found = []
        ours, theirs = medians(
            lambda: found.append(frontier(tree, "hamming")(budgets)),  # noqa: B023
            lambda: found.append(one_pass()),  # noqa: B023
            rounds=rounds,
        )
        expected = tree.baseline_srd + found[1][np.floor(budgets * scale + 1e-7).astype(int)]
        assert found[0] == pytest.approx(expected, rel=1e-11)
        work = f"`hamming`, 1,000 budgets on Helsinki {name}"
        yield at_most(work, seconds(ours), f"one pass: {seconds(theirs)}", ours / theirs, 5)
