"""The recurrences for the shortest distance, against the general search and the plain model."""

import numpy as np
import pytest

from srd_batch import Tree, frontier, generate_tree, solve
from srd_workers.core.routing import topology
from tests.instances import ALL_NORMS, as_network, even_caterpillar, random_town
from tests.network_oracle import answer
from tests.plain_detours import solve_plainly


def crowded(shape, seed, equal_costs=False):
    """300 edges, with short ones and much room, so that many destinations are in play."""
    tree = generate_tree(shape, 300, seed)
    above, leaf = tree.names.above, topology.is_leaf(tree.names.above)
    weight = np.where(leaf, tree.w / 2, tree.w / 100).round(3)
    upper = weight + np.where(leaf, 2 * (tree.u - tree.w), (tree.u - tree.w) / 3).round(3)
    return Tree.from_arrays(
        above + 1, np.arange(1, 301), weight, upper, 2 if equal_costs else tree.c
    )


def nearest_after(tree, plan):
    weight = tree.w.copy()
    weight[np.array(plan["child"], int) - 1] = plan["new_w"]
    distance = np.zeros(len(tree) + 1)
    for edge, above in enumerate(tree.names.above):
        distance[edge] = distance[above] + weight[edge]
    return distance[:-1][topology.is_leaf(tree.names.above)].min(), tree.leaves_below @ weight


@pytest.mark.parametrize("shape", ["random", "balanced", "caterpillar", "path"])
@pytest.mark.parametrize(
    ("norm", "limit"),
    [("linf", 6), ("linf", None), ("bottleneck", 6), ("l1", None), ("l1", 4), ("hamming", 6)],
)
def test_against_the_plain_model(shape, norm, limit):
    tree = crowded(shape, 2, equal_costs=norm == "hamming")
    asked, network = {"N": limit, "measure": "shortest"}, as_network(tree)
    best = solve(tree, norm, K={"l1": 150, "linf": 30}.get(norm, 11), **asked)
    least = solve(tree, norm, D=best.baseline_shortest + 0.8 * best.gain, **asked)
    for found, goal in ((best, {"K": best.K}), (least, {"D": least.D})):
        if (shape, norm, found) != ("path", "linf", least):  # HiGHS takes long over that one
            plain = solve_plainly(network, norm, limit, measure="shortest", **goal)
            assert answer(found) == pytest.approx(plain.value, rel=1e-5)
        assert answer(found) == pytest.approx(
            answer(solve(network, norm, **goal, **asked)), rel=1e-8
        )
        assert (found.shortest, found.srd) == pytest.approx(nearest_after(tree, found.plan))
        assert found.edges_upgraded == len(found.plan) <= (limit or 300)


@pytest.mark.parametrize("shape", ["random", "balanced", "caterpillar"])
@pytest.mark.parametrize("norm", ["bottleneck", "hamming"])
def test_nodes_against_the_general_search(shape, norm):
    tree, asked = crowded(shape, 3), {"N": 7, "measure": "shortest", "upgrade": "nodes"}
    best = solve(tree, norm, K=6, **asked)
    assert best.shortest == pytest.approx(solve(as_network(tree), norm, K=6, **asked).shortest)
    assert (best.shortest, best.srd) == pytest.approx(nearest_after(tree, best.plan))
    assert best.gain > 0


@pytest.mark.parametrize("norm", ALL_NORMS)
@pytest.mark.parametrize("source", ["tree", "town"])
def test_a_floor_against_the_plain_model(norm, source):
    tree = crowded("random", 4) if source == "tree" else random_town(2, side=5)
    network, budget = as_network(tree) if source == "tree" else tree, 60 if norm == "l1" else 25
    nearest = solve(tree, norm, K=budget, N=5, measure="shortest")
    floor = nearest.baseline_shortest + 0.7 * nearest.gain
    best = solve(tree, norm, K=budget, N=5, floor=floor)
    least = solve(tree, norm, D=best.baseline_srd + 0.6 * best.gain, N=5, floor=floor)
    for found, goal in ((best, {"K": budget}), (least, {"D": least.D})):
        plain = solve_plainly(network, norm, 5, floor=floor, **goal)
        assert answer(found) == pytest.approx(plain.value, rel=1e-5)
        assert found.shortest >= floor * (1 - 1e-12)


def test_blocks_of_segments_change_nothing(monkeypatch):
    for tree in (even_caterpillar(150), crowded("balanced", 1), crowded("random", 5)):
        whole = frontier(tree, "l1", measure="shortest")
        with monkeypatch.context() as patch:
            patch.setattr("srd_workers.core.measures.shortest.slopes._BLOCK", 3)
            curve = frontier(tree, "l1", measure="shortest")
        assert len(curve.breakpoints) == len(whole.breakpoints) > 10
        for budget in whole.breakpoints["K"].to_numpy()[::7] * 0.99:
            assert curve(budget) == pytest.approx(whole(budget), rel=1e-12)
            assert curve(budget) == pytest.approx(nearest_after(tree, curve.plan(budget))[0])


@pytest.mark.parametrize("shape", ["random", "path", "caterpillar"])
def test_sums_over_a_tree_in_blocks(shape, monkeypatch):
    above, values = generate_tree(shape, 200, 1).names.above, np.arange(200.0) % 17
    sums = topology.path_sums, topology.least_below
    marks = topology.any_below, topology.nearest_marked
    results = []
    for block in (1000, 16):
        monkeypatch.setattr(topology, "_BLOCK", block)
        results.append([f(above, values) for f in sums] + [f(above, values > 14) for f in marks])
    assert np.array_equal(*results)


def test_a_deep_tree_needs_no_recursion():
    tree = even_caterpillar(1500)
    best = solve(tree, "linf", K=3000, N=20, measure="shortest")
    assert best.shortest == pytest.approx(nearest_after(tree, best.plan)[0])
    assert frontier(tree, "l1", measure="shortest")("100%") > 15
