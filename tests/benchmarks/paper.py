"""The paper's timing table: its eight routines, published method beside frontier method."""

import pytest

from srd_batch import generate_tree, solve
from srd_batch.wording import number
from tests.benchmarks.measure import medians, table

SIZES = (1000, 5000, 10_000, 30_000, 50_000)

ROUTINES = {
    "Formula: `linf` max-SRD": ("linf", "K", False),
    "Algorithm 1: with N": ("linf", "K", True),
    "Algorithm 2: `linf` min-cost": ("linf", "D", False),
    "Algorithm 3: with N": ("linf", "D", True),
    "Formula: `bottleneck` max-SRD": ("bottleneck", "K", False),
    "Algorithm 4: with N": ("bottleneck", "K", True),
    "Algorithm 5: `bottleneck` min-cost": ("bottleneck", "D", False),
    "Algorithm 6: with N": ("bottleneck", "D", True),
}


def _cell(tree, norm, goal, limited):
    given = {goal: "50%" if goal == "D" else "25%", "N": "10%" if limited else None}
    actions = [lambda m=m: solve(tree, norm, method=m, **given) for m in ("published", "frontier")]
    answers = [action().srd if goal == "K" else action().cost for action in actions]
    assert answers[0] is not None
    assert answers[0] == pytest.approx(answers[1], rel=1e-9)
    return " / ".join(number(1e3 * taken, 3) for taken in medians(*actions))


def timing_table():
    trees = [generate_tree("random", size, seed=1) for size in SIZES]
    rows = [
        [name, *(_cell(tree, *routine) for tree in trees)] for name, routine in ROUTINES.items()
    ]
    return table(["Milliseconds: published / frontier", *(f"n = {n:,}" for n in SIZES)], rows)
