"""`optimal` is true: on inputs that once broke it, at the size of a city, and when HiGHS fails."""

import tracemalloc
from types import SimpleNamespace
from unittest.mock import Mock

import highspy
import numpy as np
import pytest

from srd_batch import Tree, read_network, solve
from srd_workers.core.model.answers import OPTIMAL, TIME_LIMIT, UNPROVED
from srd_workers.core.model.deadline import NEVER, Deadline
from srd_workers.core.search.cuts import highs, search
from srd_workers.core.search.cuts.certificates import IN, OUT
from srd_workers.core.search.cuts.nodes import ItemProof
from srd_workers.core.search.proof import Proof
from tests.instances import FAULTS, random_town
from tests.network_oracle import answer
from tests.soak import cities, tiny

BY_STREET = {"upgrade": {"by": "street"}}
KNOWN = {
    "grid": ("l1", {"D": "70%", "root": "n312"}, 156_437.76),
    "streets": ("hamming", {"N": 3, "D": 25314.559, "measure": "shortest", **BY_STREET}, 5_323_002),
    # Adding 1 to e0, at c = 6, puts n2 at 1 and n5 at 2: 1 + 200,000 × 2.
    "near-top": ("l1", {"N": 1, "D": 400_001}, 6),
    # Any delay will do, and the cheapest street on a route is g7.
    "tiny-target": ("hamming", {"N": 4, "D": 8_095_673, **BY_STREET}, 4),
    # Both links at the root go to the cutoff.
    "all-of-it": (
        "l1",
        {"D": "100%", "cutoff": 1e9},
        235.25 * (1e9 - 4510.5) + 754.45 * (1e9 - 68.69),
    ),
    "huge-u": ("l1", {"N": 2, "floor": 3.828, "K": 9_999_996_663.33}, 9042.99),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_faults(name):
    norm, asked, expected = KNOWN[name]
    links, nodes = (FAULTS / "answers" / f"{name}{ending}.csv" for ending in ("", "-nodes"))
    found = solve(
        links, norm, nodes=nodes, routes="divert", undirected=True, **{"root": "n0"} | asked
    )
    assert (found.status, answer(found)) == ("optimal", pytest.approx(expected, rel=5e-8))


def test_an_infeasible_row_has_no_numbers():
    found = solve(FAULTS / "answers" / "infeasible.csv", "l1", D=108, measure="shortest")
    assert (found.status, found.srd, found.shortest, found.cost) == ("infeasible", None, None, None)


def test_a_plan_within_the_tolerance_does_not_hide_a_cheaper_one():
    """z makes the target's tolerance wide. The best two links are r→b and r→c, at 2.02 and 1."""
    links = {"from": [*"rrrabr"], "to": [*"abcbcz"], "w": [3, 1, 4, 2, 4, 1e6]}
    links |= {"u": [12, 5, 12, 4, 5, 1e6], "c": [1.02, 2.02, 1, 2, 2, 2.02]}
    found = solve(links, "linf", D=1_000_011, N=2, routes="divert", root="r")
    assert answer(found) == pytest.approx(2.02)


def test_nor_does_it_where_the_tolerance_is_most_of_the_gain():
    """Closing r→z makes it 1,000. The last 1,500 cost half as much at b as at a."""
    links = {"from": [*"rrarr"], "to": [*"zahhb"], "w": [1, 1, 1, 3, 1]}
    links |= {"u": [1e9, 1e9, 1, 3, 1e9], "c": [0.001, 1e4, 1, 1, 1e4]}
    nodes = {"z": 1e6, "a": 1, "h": 10, "b": 2}
    found = solve(links, "linf", D=1e15 + 1523, N=2, routes="divert", root="r", nodes=nodes)
    assert answer(found) == pytest.approx(7.5e6, rel=0.01)


def test_a_defence_is_not_ruled_out_by_what_rounding_leaves_of_a_huge_gain():
    """With c protected, a gain of 6 takes all three other edges."""
    tree = Tree.from_arrays(["r"] * 4, [*"abcd"], 0, [2, 2, 1e17, 3], [4, 4, 3, 4])
    assert answer(solve(tree, "hamming", D=6, protect=1)) == 12


@pytest.mark.parametrize("seed", [1, 3, 14, 46, 49, 798])
def test_cities(seed):
    assert set(cities.check(seed, time_limit=60)) == {"optimal"}


@pytest.mark.parametrize("seeds", [range(40, 80), [147, 173, 197, 240, 322, 871, 1033, 1247]])
def test_tiny_networks_with_wild_numbers(seeds):
    assert {status for seed in seeds for status in tiny.check(seed)} <= {"optimal", "infeasible"}


def claiming(ceiling):
    return SimpleNamespace(ceiling=lambda state: ceiling)


def test_a_node_stays_open_until_a_certificate_rules_it_out():
    proof = ItemProof(SimpleNamespace(wanted=10, moved=np.zeros(2)))
    assert not proof.discard(proof.ROOT, claiming(15)) and proof.bound == 15
    without, with_it = proof.branch(proof.ROOT, out=np.array([1]), picked=np.array([1]))
    assert (proof.state(without)[1], proof.state(with_it)[1]) == (OUT, IN)
    assert proof.discard(without, claiming(9))
    for poor in (np.nan, np.inf, 10):
        assert not proof.discard(with_it, claiming(poor))
    assert (proof.open_nodes(), proof.bound) == ([with_it], 10)


def test_a_node_that_a_search_forgets_denies_it_the_proof():
    proof = Proof(best := SimpleNamespace(wanted=10, score=9, moved=np.zeros(2)))
    seen, _forgotten = proof.split(proof.ROOT)
    proof.lower(seen, 8)
    assert proof.found(NEVER)[2:] == (UNPROVED, np.inf)
    proof.lower_all(12)
    assert proof.found(Deadline(-np.inf))[2:] == (TIME_LIMIT, 12)
    best.wanted = 13
    assert proof.found(NEVER).status == OPTIMAL


def _shaken(self, afresh=None, solve=highs.Highs.solve):
    value, multipliers = solve(self, afresh)
    if multipliers is None:
        return highs.Outcome()
    return highs.Outcome(value, multipliers * np.linspace(0.5, 1.5, len(multipliers)))


FAILURES = {
    "says infeasible": (highspy.Highs, "getModelStatus", lambda _: highs._STATUS.kInfeasible),
    "fails": (highspy.Highs, "run", lambda _: highspy.HighsStatus.kError),
    "refuses columns": (highspy.Highs, "addCols", lambda *_: highspy.HighsStatus.kError),
    "gives wrong multipliers": (highs.Highs, "solve", _shaken),
}


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("goal", [{"K": 6}, {"D": "4%"}], ids="KD")
def test_whole_links_are_proved_even_if_highs_is_of_no_use(failure, goal, monkeypatch):
    town = random_town(1, side=4)
    expected = answer(solve(town, "hamming", N=2, **goal))
    monkeypatch.setattr(*FAILURES[failure])
    assert answer(solve(town, "hamming", N=2, **goal)) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("protect", [None, 1])
def test_what_cannot_be_proved_has_a_bound_and_does_not_blame_the_clock(
    failure, protect, monkeypatch
):
    town = random_town(1)
    least = answer(solve(town, "l1", D="50%", protect=protect))
    monkeypatch.setattr(*FAILURES[failure])
    found = solve(town, "l1", D="50%", protect=protect)
    assert found.status == "unproved" and found.srd >= found.D * (1 - 1e-12)
    assert least <= found.bound if protect else found.bound <= least <= found.cost * (1 + 1e-9)
    assert "Rounding stopped" in found.summary() and "Time" not in found.summary()


@pytest.mark.parametrize(("norm", "limit"), [("l1", None), ("l1", 3), ("hamming", 3)])
@pytest.mark.parametrize("asked", [{"K": 15}, {"D": "7%"}, {"K": 25, "floor": 6}], ids=str)
def test_the_plain_model_takes_over(norm, limit, asked, monkeypatch):
    town = random_town(2, side=5)
    expected = answer(solve(town, norm, N=limit, **asked))
    monkeypatch.setattr(search, "Cycles", Mock(side_effect=highs.UnfitError))
    monkeypatch.setattr(search, "PlainModel", made := Mock(wraps=search.PlainModel))
    assert answer(solve(town, norm, N=limit, **asked)) == pytest.approx(expected, rel=1e-8)
    assert made.called


@pytest.mark.parametrize("norm", ["l1", "hamming"])
def test_no_programme_is_solved_once_time_is_up(norm, monkeypatch):
    """The clock is one that runs out with the fifth run of HiGHS."""
    runs, run = [], highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda self: runs.append(1) or run(self))
    monkeypatch.setattr(Deadline, "has_passed", property(lambda _: len(runs) >= 5))
    found = solve(cities.city(2), norm, K="10%")
    assert (found.status, len(runs)) == ("time_limit", 5) and found.srd < found.bound


def test_highs_itself_is_on_the_clock(monkeypatch):
    statuses, run = [], highspy.Highs.run

    def watched(self):
        outcome = run(self)
        statuses.append(self.getModelStatus())
        return outcome

    monkeypatch.setattr(highspy.Highs, "run", watched)
    monkeypatch.setattr(Deadline, "seconds_left", 0.0)
    assert solve(cities.city(2), "l1", K="10%").status != "optimal"
    assert highspy.HighsModelStatus.kTimeLimit in statuses


@pytest.mark.slow
def test_a_defence_takes_memory_by_the_links_not_their_square():
    """The plan has all 5,000 edges, and each is a branch. No branch may copy the earlier ones."""
    links = {"from": ["r"] * 5000, "to": np.arange(5000), "w": 1, "u": 2, "c": 1}
    network = read_network(links, "r", routes="divert")
    tracemalloc.start()
    try:
        found = solve(network, "bottleneck", K="100%", protect=1, time_limit=3)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.gain == 4999 and peak < 150e6
