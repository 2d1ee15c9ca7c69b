"""A budget that is given as a percentage, or copied from what we print, buys what is said of it."""

import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srd_batch import InputError, Tree, run, solve
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.wording import budget
from tests.instances import ALL_NORMS, DATA, FAULTS, HELSINKI, all_rows
from tests.processes import cli


@pytest.mark.parametrize("norm", ["hamming", "bottleneck"])
def test_a_percentage_buys_what_costs_just_that(norm):
    assert solve(FAULTS / "percent.csv", "hamming", K="30%").srd == 12
    for whole in (4.1, 0.7, 1234.57):
        for percent in range(1, 50):
            price = round(whole * percent / 100, 6)
            rest = whole if norm == "bottleneck" else round(whole - price, 6)
            tree = Tree.from_arrays(["r", "r"], ["a", "b"], 0, 1, [price, rest])
            assert solve(tree, norm, K=f"{percent}%").gain == 1


def test_cents_are_printed():
    assert "costs 1,234,567.49." in solve(FAULTS / "cents.csv", "hamming", D=60).summary()
    assert solve(FAULTS / "cents.csv", "hamming", K="1,234,567.49").srd == 60
    grid = {"norm": "bottleneck", "K": [0, 1300000]}
    run(
        {"trees": str(FAULTS / "cents.csv"), "grid": grid, "outputs": ["results", "edges"]},
        "out",
        inline=True,
    )
    for table in ([], ["--table", "results"], ["--table", "edges"]):
        assert "1,234,567.49" in cli("show", "out", "--all", *table).stdout
    for ambiguous in ("1,234", "100,200,300"):
        with pytest.raises(InputError, match="ambiguous"):
            parse_amount(ambiguous)


@given(st.floats(1e-9, 1e18), st.sampled_from(ALL_NORMS), st.sampled_from([3, 6]))
def test_a_printed_budget_reads_back_as_no_less(value, norm, digits):
    back = parse_amount(budget(value, norm, digits)).value
    if norm in ("bottleneck", "hamming"):
        assert back == value
    assert value * (1 - 1e-12) <= back <= value * (1 + 10.0 ** (1 - digits))


@pytest.mark.parametrize("norm", ALL_NORMS)
@pytest.mark.parametrize("target", [13_000, 17_777, 24_000])
def test_the_cost_in_a_sentence_reaches_the_target(norm, target):
    said = re.search(r"costs (\S+)\. ", solve(HELSINKI, norm, D=target, N=10).summary())[1]
    assert solve(HELSINKI, norm, K=said, N=10).srd >= target * (1 - 1e-12)


@pytest.mark.parametrize("keys", [{}, {"N": 1}, {"protect": 0}, {"routes": "divert", "root": "r"}])
def test_what_rounding_leaves_over_raises_no_edge(keys):
    found = solve(FAULTS / "sliver.csv", "l1", K=0.2, **keys)
    assert (found.edges_upgraded, found.plan["new_w"].to_pylist()) == (1, [0.3])


def test_the_least_n_at_a_budget_need_not_be_in_the_grid():
    grid = {"norm": "bottleneck", "N": [3, 10, "all"], "K": 20}
    results = run({"trees": str(HELSINKI), "grid": grid}, "out", inline=True).results
    (row,) = results.limit_for_gain(K=20).to_pylist()
    assert (row["N_50"], row["exact"]) == (65, True)


def test_an_update_mends_a_percentage_that_fell_short():
    shutil.copytree(DATA / "short-percent", "old")
    assert all_rows("old/out")["results"]["srd"].to_pylist() == [2, 12]
    assert not run("old/study.yaml", "old/out", inline=True).changed
    with Path("old/study.yaml").open("a") as file:
        file.write("name: again\n")
    assert run("old/study.yaml", "old/out", inline=True, update=True).computed == 1
    assert all_rows("old/out")["results"]["srd"].to_pylist() == [12, 12]
