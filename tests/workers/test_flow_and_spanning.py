"""The solvers for flows and spanning trees, against published answers and NetworkX."""

import json
import math
import os
from itertools import count

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from srd_batch import criticality, evaluate, frontier, read_network, solve
from srd_workers.core import clock
from srd_workers.core.measures.flow import relaxation
from srd_workers.core.measures.spanning import search
from tests import basis_oracle as oracle
from tests.basis_oracle import random_case, read
from tests.instances import DATA, deleted_links, shared
from tests.network_oracle import near
from tests.wood_model import least_flow

MEASURES = ("flow", "spanning")
CASES = [
    json.loads(line)
    for measure in MEASURES
    for line in (DATA / f"{measure}-answers.jsonl").read_text().splitlines()
]
EXAMPLES = int(os.environ.get("EXAMPLES", 15))
UPGRADES = {"street": {"by": "street"}}
seeds, limits = st.integers(0, 10**6), st.sampled_from([None, 1, 2, 3])


@pytest.fixture(params=["as chosen", "narrowing and relaxing", "enumerating"])
def _each_search(request):
    """Small networks would never be narrowed, and would seldom take both searches."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "narrowing and relaxing":
            patch.setattr(relaxation, "_SMALL", 0)
            patch.setattr(search, "_SMALLER_GAP", math.inf)
        if request.param == "enumerating":
            patch.setattr(search, "_after_one_step", lambda *_: None)
            patch.setattr(search, "_offer_greedy", lambda *_: None)
            patch.setattr(relaxation.ChargedCut, "guess", lambda *_: None)
        yield


def checked(case, network, upgrade="edges", **asked):
    """The answer, whose plan must be proved, keep its limits and do what it says."""
    found = solve(network, measure=case["measure"], upgrade=UPGRADES.get(upgrade, upgrade), **asked)
    if found.status == "infeasible":
        return None
    level, rounding = getattr(found, case["measure"]), 1e-11 * oracle.level(case)
    assert found.status == "optimal"
    if upgrade != "nodes" or case["measure"] == "spanning" or not case["undirected"]:
        assert level == pytest.approx(
            oracle.level(case, oracle.moved(found.plan)), abs=rounding, rel=1e-11
        )
    assert sum(found.plan["gain"].to_pylist()) == pytest.approx(found.gain, rel=1e-12)
    assert (found.units_upgraded or found.edges_upgraded) <= (asked.get("N") or math.inf)
    assert found.cost <= asked.get("K", math.inf)
    return level if "K" in asked else found.cost


@pytest.mark.parametrize("number", range(len(CASES)))
def test_every_known_answer(number):
    network = read(case := CASES[number])
    for asked in map(dict, case["answers"]):
        expected = asked.pop("answer")
        assert checked(case, network, **asked) == near(expected, 1e-6), asked


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.usefixtures("_each_search")
@settings(max_examples=EXAMPLES, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    seeds,
    limits,
    st.sampled_from(["hamming", "bottleneck"]),
    st.sampled_from(["edges", "street", "nodes"]),
    st.sampled_from([0, 0, 9]),
)
def test_whole_items_against_every_plan(measure, seed, most, norm, upgrade, spread):
    case = random_case(measure, seed, links=8 if most is None else 11, spread=spread)
    case["undirected"] &= not (measure == "flow" and upgrade == "nodes")
    network, today = read(case), oracle.level(case)
    plans = sorted({*oracle.whole_plans(case, upgrade, norm, most)})
    asked = {"norm": norm, "N": most, "upgrade": upgrade}
    for cost, level in plans[:: len(plans) // 4 + 1]:
        budget = cost * (1 + 1e-12)
        best = max((x for price, x in plans if price <= budget), key=lambda x: abs(x - today))
        assert checked(case, network, K=budget, **asked) == pytest.approx(
            best, rel=1e-9, abs=1e-9 * today
        )
        needed = abs(level - today) - 1e-12 * max(level, today)
        least = min(price for price, x in plans if abs(x - today) >= needed)
        assert checked(case, network, D=level, **asked) == pytest.approx(least)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.usefixtures("_each_search")
@settings(max_examples=EXAMPLES, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(seeds, st.sampled_from([None, 1, 2]), st.sampled_from(["l1", "linf"]), st.floats(0.1, 12))
def test_by_degrees_against_every_set_of_links(measure, seed, most, norm, budget):
    network = read(case := random_case(measure, seed, nodes=5, links=7))
    best = oracle.by_degrees(case, norm, most, budget)
    level = checked(case, network, norm=norm, N=most, K=budget)
    assert level == pytest.approx(best, abs=1e-8)
    cost = checked(case, network, norm=norm, N=most, D=level)
    assert cost <= budget * (1 + 1e-9)
    assert not cost or abs(oracle.by_degrees(case, norm, most, cost * 0.999) - level) > 1e-9


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("seed", range(4))
def test_a_frontier_has_each_step_and_no_idle_link(measure, seed):
    network = read(case := random_case(measure, 3 * seed + 1, links=10))
    curve, today = frontier(network, "hamming", measure=measure), oracle.level(case)
    steps = {}
    for cost, level in sorted(
        oracle.whole_plans(case, "edges", "hamming", None), key=lambda x: (x[0], -abs(x[1] - today))
    ):
        if not steps or abs(level - today) > abs([*steps.values()][-1] - today) + 1e-9:
            steps[cost] = level
    assert curve.breakpoints.to_pydict() == {
        "K": [*steps],
        measure: pytest.approx([*steps.values()]),
    }
    plan = oracle.moved(solve(network, "bottleneck", K="100%", measure=measure).plan)
    for link in plan:
        fewer = {k: x for k, x in plan.items() if k != link}
        assert abs(oracle.level(case, fewer) - today) < abs(oracle.level(case, plan) - today)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("seed", range(8))
def test_each_item_alone_and_each_event(measure, seed):
    network = read(case := random_case(measure, seed, nodes=12, links=26))
    links, today = case["links"], oracle.level(case)

    def gain(own):
        return pytest.approx(
            abs(oracle.level(case, {i: oracle.full(links[i]) for i in own}) - today), abs=1e-12
        )

    def street(name):
        return [i for i, link in enumerate(links) if link["street"] == name]

    for row in criticality(network, measure=measure).to_pylist():
        assert row["gain"] == gain([int(row["edge"][1:])])
    for row in criticality(network, measure=measure, upgrade={"by": "street"}).to_pylist():
        assert row["gain"] == gain(street(row["unit"]))
    events = {x["street"]: {"street": x["street"]} for x in links}
    for row in evaluate(network, events, measure=measure).to_pylist():
        assert row["gain"] == gain(street(row["event"]))
        assert row[f"baseline_{measure}"] == pytest.approx(today)


@pytest.mark.parametrize("number", range(9))
def test_the_published_spanning_optima(number):
    graph = json.loads(shared("data/spanning.jsonl").read_text().splitlines()[number])
    network = deleted_links(graph)
    found = solve(network, K=graph["K"], measure="spanning")
    assert (found.status, found.spanning, found.cut_off) == ("optimal", graph["optimum"], 0)
    if number < 8:
        assert solve(network, D=found.spanning, measure="spanning").cost == found.cost


def test_a_public_flow_curve_against_woods_model():
    network = read_network(
        shared("data/flow/net10_20_15.csv.gz"), "s", measure="flow", destinations="t"
    )
    curve = frontier(network, "hamming", measure="flow")
    for budget in (3, 8, 13, 19):
        assert least_flow(network, budget) == (pytest.approx(curve(budget)), True)
        assert solve(network, "hamming", D=curve(budget), measure="flow").cost == curve.inverse(
            curve(budget)
        )


@pytest.mark.slow
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("seed", range(3))
def test_hundreds_of_links_by_round_trips(measure, seed):
    """Their plans are scored by NetworkX, and a least cost must be one that less cannot match."""
    network = read(case := random_case(measure, 5 * seed + 3, nodes=40, links=300))
    for norm, most, budget in (("l1", None, 30), ("l1", 2, 9), ("linf", 2, 4), ("hamming", 3, 7)):
        level = checked(case, network, norm=norm, N=most, K=budget)
        cost = checked(case, network, norm=norm, N=most, D=level)
        assert 0 < cost <= budget * (1 + 1e-9)
        assert checked(case, network, norm=norm, N=most, K=cost * 0.999) != pytest.approx(
            level, rel=1e-9
        )
    if measure == "spanning":
        expected = oracle.by_degrees(case, "l1", None, 3)
        assert checked(case, network, norm="l1", K=3) == pytest.approx(expected)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("norm", ["hamming", "l1", "linf"])
def test_wherever_time_runs_out_the_answer_lies_between_plan_and_bound(measure, norm, monkeypatch):
    network = read(case := random_case(measure, 13, nodes=14, links=90))
    asked, sign = {"norm": norm, "N": 3, "measure": measure}, 1 if measure == "spanning" else -1
    best = getattr(solve(network, K=6, **asked), measure)
    least = solve(network, D=best, **asked).cost
    monkeypatch.setattr(clock, "read", count().__next__)  # a second passes at each look
    statuses = set()
    for looks in (1, 2, 3, 5, 9, 17, 33, 65, 129, 10**6):
        found = solve(network, K=6, time_limit=looks, **asked)
        level = getattr(found, measure)
        assert level == pytest.approx(oracle.level(case, oracle.moved(found.plan)))
        assert (
            sign * level - 1e-9
            <= sign * best
            <= sign * (level if found.bound is None else found.bound) + 1e-9
        )
        cheapest = solve(network, D=best, time_limit=looks, **asked)
        low = cheapest.cost if cheapest.bound is None else cheapest.bound
        assert low - 1e-8 <= least <= (cheapest.cost or math.inf) + 1e-8
        statuses |= {found.status, cheapest.status}
    assert statuses == {"time_limit", "optimal"}
