"""Lowering, against enumeration of the same rooms as raises."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import frontier, read_tree, solve
from tests.instances import PAPER, question_of, tiny_networks
from tests.network_oracle import Oracle, answer, near
from tests.workers.test_questions import OFFERED


@pytest.mark.parametrize(("norm", "upgrade"), OFFERED)
@settings(max_examples=40)
@given(
    case=tiny_networks(tree=True),
    limit=st.sampled_from([None, 0, 1, 2, 3]),
    key=st.sampled_from("KD"),
    percent=st.sampled_from([0, 10, 50, 75, 100, 101]),
)
def test_against_enumeration(norm, upgrade, case, limit, key, percent):
    """The oracle's tree has l for w and w for u, so that it has the same plans and gains."""
    oracle, units = Oracle(case, upgrade=upgrade), question_of({"upgrade": upgrade})
    links = [x | {"edge": i, "l": x["w"], "w": x["u"]} for i, x in enumerate(case["links"])]
    nodes = [{"node": x, "demand": d, "c": case["node_cost"][x]} for x, d in case["demand"].items()]
    source = {"root": case["roots"], "nodes": nodes, "destinations": case["destinations"]}
    asked = {key: f"{percent}%", "N": limit, **units, **source}
    found = solve(links, norm, direction="lower", **asked)
    low, high = oracle.level(0), oracle.level(oracle.room)
    expected = oracle.answer(norm, limit, found.K, None if key == "K" else low + high - found.D)
    assert found.baseline_srd == pytest.approx(high)
    assert (found.gain + low if key == "K" else answer(found)) == near(expected, 1e-7)
    if expected is not None:
        fall = np.zeros(len(oracle.w))
        for row in found.plan.to_pylist():
            assert oracle.w[int(row["edge"])] <= row["new_w"] < row["w"]
            fall[int(row["edge"])] = row["w"] - row["new_w"]
        assert found.srd == pytest.approx(oracle.level(oracle.room - fall), abs=1e-9)
        assert found.problem == ("min_srd" if key == "K" else "min_cost")


@pytest.mark.parametrize("norm", ["linf", "bottleneck", "l1"])
def test_an_srd_of_nothing_can_be_reached(norm):
    curve = frontier(PAPER, norm, direction="lower", fill={"l": 0})
    assert curve("100%") == 0 == curve(curve.inverse(0))
    assert curve.inverse(407) == curve.inverse(500) == 0
    assert curve.breakpoints["srd"].to_pylist()[0] == 407 == read_tree(PAPER).baseline_srd
