"""The least loss for a budget, against known answers and against enumeration."""

import json
from functools import partial

import numpy as np
import pytest

import srd_batch as srd
from srd_workers.core.hardening.losses import ScoredLoss
from srd_workers.core.hardening.rerouting import ReroutedLoss
from srd_workers.core.model.money import Money
from tests.hardening_oracle import Town, columns, least
from tests.instances import ROOT

KINDS = ["roots", "trips", "fixed", "shortest", "flow", "spanning"]
UPGRADES = {"edges": "edges", "street": {"by": "street"}, "nodes": "nodes"}
KNOWN = [*map(json.loads, (ROOT / "tests/data/hardening-answers.jsonl").read_text().splitlines())]


def given(town):
    return {key: x for key, x in town.options.items() if x is not None}


def names_in(found):
    table = found.hardened
    return {*table["unit" if "unit" in table.column_names else "edge"].to_pylist()}


@pytest.fixture(params=["tabulated", "by cuts"])
def either_way(request, monkeypatch):
    for kind in (ScoredLoss, ReroutedLoss) if request.param == "by cuts" else ():
        monkeypatch.setattr(kind, "most_tabulated", 0)


@pytest.mark.parametrize("first", range(0, len(KNOWN), 10))
def test_the_known_answers(first):
    for case in KNOWN[first : first + 10]:
        options = {key: case[key] for key in ("undirected", "cutoff")} | {"closures": True}
        options |= {key: columns(case[key]) for key in ("trips", "events")}
        network = srd.read_network(columns(case["links"]), **options)
        for upgrade in ("edges", "street"):
            known = {x["B"]: x["loss"] for x in case["answers"] if x["upgrade"] == upgrade}
            money = {"per_w": case["per_w"]}
            found = srd.harden(network, B=[*known], money=money, upgrade=UPGRADES[upgrade]).curve
            assert {*found["status"].to_pylist()} == {"optimal"}
            losses = dict(zip(found["B"].to_pylist(), found["loss"].to_pylist(), strict=True))
            assert losses == pytest.approx(known, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize(("seed", "kind"), [*enumerate(KINDS)])
@pytest.mark.usefixtures("either_way")
def test_against_events_it_is_the_best_of_all_plans(seed, kind):
    check_events(Town(seed, kind, links=8), seed)


def check_events(town, seed):
    for upgrade in [*UPGRADES][: 2 if town.kind == "spanning" else 3]:
        prices, loss = town.prices(upgrade), partial(town.loss, upgrade=upgrade, per_w=2)
        budget = round(sum(prices.values()) * (0.2 + seed % 3 / 5), 1)
        asked = {"B": budget, "money": {"per_w": 2}, "upgrade": UPGRADES[upgrade]}
        found = srd.harden(columns(town.links), columns(town.events), **asked, **given(town))
        slack = 1e-11 * loss(())
        assert found.status == "optimal" and found.baseline_loss == pytest.approx(loss(()))
        assert found.loss == pytest.approx(least(loss, prices, budget), rel=1e-8, abs=slack)
        assert (
            found.cost == pytest.approx(sum(found.hardened["cost"].to_pylist()))
            and found.cost <= budget
        )
        if town.kind != "fixed" or upgrade != "edges":  # there an edge goes by its id too
            assert found.loss == pytest.approx(loss(names_in(found)), rel=1e-9, abs=slack)
            assert names_in(found) >= {unit for unit, price in prices.items() if not price}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("either_way")
def test_numbers_that_are_far_apart_do_not_mislead_highs(seed):
    check_events(Town(seed, "trips", links=8, spread=4), seed)


@pytest.mark.parametrize("seed", [374, 392])
def test_a_loss_that_is_dwarfed_by_what_is_avoided_is_still_the_least(seed):
    check_events(Town(seed, "fixed", spread=6), seed // 6)


@pytest.mark.parametrize(("seed", "kind"), [*enumerate(KINDS * 2)])
def test_against_the_worst_case_it_is_the_best_of_all_defences(seed, kind):
    check_worst_case(Town(seed, kind, links=7), seed)


def check_worst_case(town, seed):
    upgrade, most = ("edges", "street")[seed // len(KINDS) % 2], 1 + seed % 2
    prices, worst = (
        town.prices(upgrade, only_hit=False),
        partial(town.worst, most=most, upgrade=upgrade),
    )
    budget = round(sum(prices.values()) * (0.2 + seed % 3 / 5), 1)
    found = srd.harden(
        columns(town.links), B=budget, N=most, upgrade=UPGRADES[upgrade], **given(town)
    )
    assert found.status == "optimal" and found.cost <= budget
    assert found.loss == pytest.approx(least(worst, prices, budget), abs=1e-9)
    assert found.loss == pytest.approx(worst(names_in(found)), abs=1e-9)
    assert found.baseline_loss == pytest.approx(worst(()))
    avoided = sum(found.build_order(time_limit=0)["avoided"].to_pylist())
    assert avoided == pytest.approx(found.baseline_loss - found.loss, abs=1e-9)


@pytest.mark.parametrize("norm", ["linf", "bottleneck", "l1", "hamming"])
@pytest.mark.parametrize("goal", [{"K": 9}, {"D": "30%"}])
def test_on_a_tree_it_is_the_best_under_each_norm(norm, goal):
    random = np.random.default_rng(len(norm))
    tree = {"parent": [*"rraabb"], "child": [*"abcdef"], "w": [1.0] * 6}
    tree |= {key: random.integers(2, 7, 6).tolist() for key in ("u", "c", "h")}
    prices = dict(zip(tree["child"], tree["h"], strict=True))
    goal = goal if "K" in goal else {"D": srd.solve(tree, norm, **goal).D}

    def harm(defence):
        held = [1.0 if x in defence else u for x, u in zip(tree["child"], tree["u"], strict=True)]
        found = srd.solve(tree | {"u": held}, norm, N=2, **goal)
        return found.gain if "K" in goal else -(np.inf if found.cost is None else found.cost)

    found = srd.solve(tree, norm, N=2, B=7, **goal)
    assert harm(found.defence["edge"].to_pylist()) == pytest.approx(least(harm, prices, 7))
    assert found.B == 7 and found.protect is None and found.to_dict()["B"] == 7


@pytest.mark.parametrize("seed", range(3))
def test_the_build_order_adds_up_and_falls_in_worth(seed):
    town = Town(seed, "trips", links=8)
    found = srd.harden(columns(town.links), columns(town.events), **given(town))
    built, rates, prices = set(), [], town.prices()
    for row in found.build_order().to_pylist():
        before = town.loss(built)
        built |= {f"e{link}" for link in found.priorities.links(row["package"] - 1)}
        assert row["avoided"] == pytest.approx(before - town.loss(built))
        assert row["total_cost"] == pytest.approx(sum(map(prices.get, built)))
        best = least(town.loss, prices, round(row["total_cost"], 9))
        assert row["shortfall"] == pytest.approx(town.loss(built) - best, abs=1e-7)
        rates.append(round(row["cost"] / row["avoided"], 9))
    assert rates == sorted(rates) and town.loss(built) == pytest.approx(0, abs=1e-9)


def test_links_that_pay_only_together_are_one_package():
    links = {"from": [*"rabrr"], "to": [*"abcdc"], "w": [1, 1, 1, 1, 9], "h": [1, 1, 1, 5, 1]}
    flood = {"parent": [*"rabr"], "child": [*"abcd"], "probability": [0.5] * 4}
    found = srd.harden(links, flood, root="r", destinations=["c", "d"], closures=True, cutoff=10)
    order = found.build_order().select(["size", "cost", "avoided", "shortfall"]).to_pydict()
    assert order == {"size": [3, 1], "cost": [3, 5], "avoided": [3, 4.5], "shortfall": [0, 0]}


def test_without_time_there_is_a_plan_and_a_bound_that_holds(monkeypatch):
    monkeypatch.setattr(ReroutedLoss, "most_tabulated", 0)
    town = Town(1, "trips", links=8)
    found = srd.harden(
        columns(town.links), columns(town.events), B=0.9, time_limit=1e-9, **given(town)
    )
    assert found.status == "time_limit" and "no plan leaves less than" in found.summary()
    assert found.bound <= least(town.loss, town.prices(), 0.9) <= found.loss + 1e-9
    assert found.loss == pytest.approx(town.loss(names_in(found)))


def test_savings_grow_and_upkeep_is_paid_at_each_years_end():
    money = Money(years=2, discount=0.1, growth=0.21, upkeep=0.11)
    assert money.benefit(11.0) == pytest.approx(10 + 11)
    outlay = 10 + 1.1 / 1.1 + 1.1 / 1.21
    assert money.benefit_cost(np.array([11.0]), np.array([10.0])) == pytest.approx([21 / outlay])
