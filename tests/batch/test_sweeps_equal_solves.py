"""However an axis is answered, a row says what `solve` says of the same scenario."""

import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import read_network, run, solve
from srd_workers.core.model.method import FEW_VALUES
from tests import basis_oracle, trip_oracle
from tests.instances import ALL_NORMS, ANSWERS, percent, street_grid


def _town(seed, **options):
    links = [link | {"l": link["w"] // 2} for link in street_grid(3, seed)]
    return read_network(links, 0, undirected=True, destinations=[2, 6, 8], **options)


QUESTIONS = {
    "srd": (lambda seed: _town(seed, routes="fixed"), {}),
    "srd, lowered": (
        lambda seed: _town(seed, routes="fixed", direction="lower"),
        {"direction": "lower"},
    ),
    "srd with detours": (lambda seed: _town(seed, routes="divert"), {}),
    "srd with closures": (lambda seed: _town(seed, closures=True), {}),
    "srd above a floor": (lambda seed: _town(seed, routes="fixed"), {"floor": 26}),
    "trips": (lambda seed: trip_oracle.read(trip_oracle.trip_town(seed, side=3)), {}),
    "shortest": (lambda seed: _town(seed, routes="fixed"), {"measure": "shortest"}),
    "shortest with detours": (lambda seed: _town(seed, routes="divert"), {"measure": "shortest"}),
    **{
        name: (
            lambda seed, name=name: basis_oracle.read(basis_oracle.random_case(name, seed)),
            {"measure": name},
        )
        for name in ("flow", "spanning")
    },
}


@pytest.mark.parametrize("question", QUESTIONS)
@settings(max_examples=2)
@given(seed=st.integers(0, 1000), limit=st.sampled_from([2, "all"]), curves=st.booleans())
def test_rows_equal_single_solves(question, seed, limit, curves):
    read, keys = QUESTIONS[question]
    network, level = read(seed), keys.get("measure", "srd")
    ends = [solve(network, "bottleneck", D=x, **keys).D for x in ("0%", "100%")]
    low, high = sorted(ends)
    # Percentages and numbers are axes of their own. Each comes long for K or D, and short.
    numbers = {"from": low, "to": high + 1, "count": FEW_VALUES + 2}
    grid = [
        {"K": percent(FEW_VALUES + 2), "D": numbers},
        {"K": [1, 4.5], "D": ["30%", "100%"]},
    ]
    study = {
        "trees": {"it": network},
        "grid": [x | {"norm": ALL_NORMS, "N": limit} for x in grid],
        "outputs": ["results", *["frontier"] * curves],
    }
    shutil.rmtree("out", ignore_errors=True)
    with run(study | keys, "out", inline=True).results as results:
        rows = results.table().to_pylist()
    assert len(rows) == len(ALL_NORMS) * 2 * (FEW_VALUES + 4)
    for row in rows:
        goal, answer = ("K", level) if row["D"] is None else ("D", "cost")
        alone = solve(network, row["norm"], N=limit, **{goal: row[goal]}, **keys).to_dict()
        assert (row["status"], row[answer]) == (alone["status"], pytest.approx(alone[answer])), row


@pytest.mark.parametrize("in_percent", [False, True])
def test_more_than_ten_targets_for_a_flow(in_percent):
    """Three pipes of 4, at a cost of 1 each."""
    source = {"path": str(ANSWERS / "pipes.csv"), "root": "s", "destinations": ["t"]}
    grid = {"norm": "hamming", "N": [2, "all"], "D": percent(13) if in_percent else [*range(13)]}
    study = {"networks": source, "measure": "flow", "grid": grid}
    with run(study, "out", inline=True).results as results:
        assert results.table(N="all")["cost"].to_pylist() == [3] * 4 + [2] * 4 + [1] * 4 + [0]
        assert results.table(N=2)["cost"].to_pylist() == [None] * 4 + [2] * 4 + [1] * 4 + [0]


def test_a_wide_pipe_does_not_spoil_the_proof():
    asked = {"measure": "flow", "root": "s", "destinations": "t"}
    found = solve(ANSWERS / "wide-pipes.csv", "hamming", K=2, **asked)
    assert (found.status, found.flow) == ("optimal", 1)
