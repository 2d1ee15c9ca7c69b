import numpy as np
import pytest

from srd_batch import InputError, Tree, frontier, solve
from tests.instances import HELSINKI, PAPER

# With N = 1: `a` rises at slope 1 until K = 1. `b` has slope 0.1, so it takes over at K = 10.
PLATEAU = Tree.from_arrays(["s", "s"], ["a", "b"], w=0, u=[1, 5], c=[1, 10])


def test_a_flat_stretch_is_exactly_flat_and_costs_its_left_end():
    curve = frontier(PLATEAU, "linf", 1)
    assert curve.breakpoints.to_pydict() == {"K": [0, 1, 10, 50], "srd": [0, 1, 1, 5]}
    assert curve([0.5, 1, 7, 10, 30, 99]).tolist() == [0.5, 1, 1, 1, 3, 5]
    assert (curve.inverse(1), curve.inverse(2), curve.inverse(6)) == (1, 20, None)
    assert np.isnan(curve.inverse([1, 6])).tolist() == [False, True]
    assert curve.edges.select(["edge", "K_enter", "K_leave"]).to_pylist() == [
        {"edge": "a", "K_enter": 0, "K_leave": 10},
        {"edge": "b", "K_enter": 10, "K_leave": None},
    ]
    assert curve.plan(7)["edge"].to_pylist() == ["a"]
    assert curve.plan(D=2)["new_w"].to_pylist() == [2]


def test_marginal_is_the_slope_to_the_right():
    slopes = [solve(PLATEAU, "linf", K=budget, N=1).marginal for budget in (0, 1, 5, 10, 50)]
    assert slopes == [1, 0, 0, 0.1, 0]
    assert solve(PLATEAU, "linf", K=7, N=1).cost == 1  # of the plan, not the budget


def test_a_huge_slope_that_ends_does_not_wipe_out_a_tiny_one():
    tree = Tree.from_arrays(["s", "s"], ["a", "b"], w=0, u=1, c=[1e-12, 1e12])
    assert solve(tree, "linf", K=1).marginal == 1e-12


@pytest.mark.parametrize(("norm", "limit"), [("linf", 25), ("bottleneck", 25), ("l1", None)])
def test_the_inverse_undoes_the_curve(norm, limit):
    curve = frontier(HELSINKI, norm, limit)
    budgets = np.linspace(0, curve.tree.full_budget(norm), 999)
    least = curve.inverse(curve(budgets))
    assert (least <= budgets * (1 + 1e-9)).all()
    assert curve(least) == pytest.approx(curve(budgets), rel=1e-12)
    assert "street" in curve.plan("10%").column_names


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: frontier(PAPER, "hamming", N=3), "no exact frontier"),
        (lambda: frontier(PAPER)([1, -1]), "0 or more"),
        (lambda: frontier(PAPER, "linf", 1).plan(D=900), "Infeasible"),
        (lambda: solve(PAPER, "linf"), "either"),
        (lambda: solve(PAPER, "linf", K=1, D=1), "either"),
        (lambda: solve(PAPER, "linf", K=float("nan")), "finite"),
        (lambda: solve(PAPER, "linf", K=1, N=1.5), "whole number"),
        (lambda: solve(PAPER, "botleneck", K=1), "Did you mean 'bottleneck'"),
        (lambda: solve(PAPER, "l1", K=1, method="published"), "linf and bottleneck only"),
    ],
)
def test_bad_questions(call, message):
    with pytest.raises(InputError, match=message):
        call()
