"""Each number in the plain sentences, worked out again by NetworkX over every plan."""

import csv
import math
import re
from itertools import combinations

import pytest
import yaml

from srd_batch import InputError, Tree, open_results, read_network, run, solve
from srd_batch.cli.details import print_details
from srd_batch.findings.run import Findings
from srd_batch.findings.sweep import Sweep
from srd_batch.report.page import render
from srd_batch.text.run_account import RunAccount
from srd_workers.core.defence.search import Defender
from srd_workers.core.search.proof import Proof
from srd_workers.core.search.solver import SearchSolver
from tests import basis_oracle
from tests import trip_oracle as oracle
from tests.instances import PAPER, QUESTIONS, asking

OUTPUTS = ["results", "plans", "criticality", "events"]
DEFENDED = {"N": 2, "protect": [0, 1]}


def account_of(study, **filters):
    results = run(study, "out", inline=True, update=True).results
    return RunAccount(Findings(results.inputs, next(iter(results.manifest.trees)), filters))


def numbers(text):
    return [float(x.replace(",", "")) for x in re.findall(r"(?<![\w→])\d[\d,]*(?:\.\d+)?", text)]


def printed(*values):
    """To three digits."""
    return [pytest.approx(value, rel=6e-3) for value in values]


def effect(case, weights, unit=1):
    """The numbers of "cuts off a of the b, and lengthens another c, from d to e on average"."""
    both = [*zip(oracle.lengths(case), oracle.lengths(case, weights), strict=True)]
    total, cut_off = sum(n for (n, _), _ in both), oracle.cut_off(case, weights)
    longer = [(n, a, b) for (n, a), (_, b) in both if a + 1e-9 < b < (case["cutoff"] or math.inf)]
    count = sum(n for n, _, _ in longer)
    means = [sum(x[0] * x[i] for x in longer) / count / unit for i in (1, 2)] if count else []
    first, *second = [x for x in (cut_off, count) if x]
    return printed(*[first] * (first < total), total, *second, *means)


def named(sentence, links):
    return {i for i, x in enumerate(links) if f"{x['from']}→{x['to']}" in sentence}


@pytest.mark.parametrize("closures", [True, False])
@pytest.mark.parametrize("start", ["trips", "root"])
def test_every_number_for_a_town(start, closures):
    case = oracle.trip_town(3, side=3, zones=5) | {"cutoff": 3000}
    links = [
        {k: x[k] * 30 if k in "wu" else x[k] for k in x if k != "street"} for x in case["links"]
    ]
    case["links"], options = links, {"closures": closures, "routes": "divert"}
    hit = {"one": [1], "many": [*oracle.traffic(case).nonzero()[0][:3]]}
    options["events"] = [
        {"event": name, "from": links[i]["from"], "to": links[i]["to"]}
        for name in hit
        for i in hit[name]
    ]
    if start == "root":
        root = case["trips"][0]["origin"]
        case["trips"] = [trip for trip in case["trips"] if trip["origin"] == root]
        options |= {"trips": None, "root": root}
        options["nodes"] = {trip["destination"]: trip["trips"] for trip in case["trips"]}
    units = {"w": "seconds"} | ({"demand": "people"} if start == "root" else {})
    study = {"networks": oracle.read(case, **options), "grid": DEFENDED, "outputs": OUTPUTS}
    account = account_of(study | {"measured_in": units})
    said = account.sentences
    assert [*said] == ["alone", "event", "worst", "protect"]

    def moved(chosen):
        return {i: math.inf if closures else links[i]["u"] for i in chosen}

    level = {
        plan: oracle.srd(case, moved(plan))
        for size in (1, 2)
        for plan in combinations(range(len(links)), size)
    }
    (first,) = named(said["alone"], links)
    assert level[first,] == pytest.approx(max(level[x] for x in level if len(x) == 1))
    alone = effect(case, moved([first]), 60)
    if start == "trips":  # the row of the ranking tells by how much, unless it cuts any off
        *alone, before, after = alone
        alone += printed(after.expected - before.expected) * ("cuts off" not in said["alone"])
    assert numbers(said["alone"]) == alone

    (event,) = re.findall(r"'(\w+)'", said["event"])
    assert oracle.srd(case, moved(hit[event])) == max(
        oracle.srd(case, moved(x)) for x in hit.values()
    )
    assert numbers(said["event"]) == [2, *effect(case, moved(hit[event]), 60)]

    plan = tuple(sorted(named(said["worst"], links)))
    assert level[plan] == pytest.approx(max(level.values()))
    assert numbers(said["worst"]) == [2, *effect(case, moved(plan), 60)]

    left = [max((x for x in level if i not in x), key=level.get) for i in range(len(links))]
    (protected,) = named(said["protect"], links)
    assert level[left[protected]] == pytest.approx(min(map(level.get, left)))
    assert numbers(said["protect"]) == effect(case, moved(left[protected]), 60)

    mean = oracle.srd(case) / sum(n for n, _ in oracle.lengths(case))
    assert (
        numbers(account.plain.today()) == printed(mean / 60) and "minutes" in account.plain.today()
    )
    assert numbers(*account.plain.small_print()) == [50]
    text = " ".join(said.values())
    assert ("people" if start == "root" else "trips") in text
    assert ("closing it" if closures else "slowing it") in text
    assert not re.search("SRD|budget|hamming|linf|edge|[Tt]ree", text)


@pytest.mark.parametrize(
    ("norm", "goal", "says"),
    [
        ("linf", {"K": 50}, "a budget of 50 per edge"),
        ("bottleneck", {"K": 9}, "a price of up to 9 per edge"),
        ("l1", {"K": 200}, "a total budget of 200"),
        ("hamming", {"K": 30}, "a total budget of 30"),
        ("linf", {"D": 460}, "SRD of 460 with at most 4 edges needs a budget of 33.5776 per edge"),
        ("bottleneck", {"D": 460}, "needs a price of up to 5 per edge"),
    ],
)
def test_every_number_for_the_papers_tree(norm, goal, says):
    links = [*csv.DictReader(PAPER.read_text().splitlines())]
    links = [x | {"from": x["parent"], "to": x["child"]} for x in links]
    leaves = {x["to"] for x in links} - {x["from"] for x in links}
    trips = [{"origin": "s", "destination": leaf, "trips": 1} for leaf in leaves]
    case = {"links": links, "trips": trips, "undirected": False, "cutoff": None}

    def outcome(found):
        new = {x["edge"]: x["new_w"] for x in found.plan.to_pylist()}
        weights = {i: new[x["edge"]] for i, x in enumerate(links) if x["edge"] in new}
        return [*effect(case, weights), *printed(407, oracle.srd(case, weights))]

    grid = {"norm": norm, "N": 4, "protect": [0, 1], **goal}
    said = account_of({"trees": str(PAPER), "grid": grid, "outputs": OUTPUTS[:2]}).sentences
    assert numbers(said["today"]) == printed(407 / 12, 407) and says in said["worst"]
    worst, against = (solve(PAPER, norm, N=4, protect=count, **goal) for count in (None, 1))
    assert numbers(said["worst"].partition("which")[2]) == outcome(worst)
    assert {*re.findall(r"e\d+", said["worst"])} == {*worst.plan["edge"].to_pylist()}
    assert f"edge {against.defence['edge'][0]} helps most" in said["protect"]
    assert numbers(said["protect"]) == (outcome(against) if "K" in goal else printed(against.cost))


@pytest.mark.parametrize("measure", ["flow", "spanning"])
def test_every_number_without_routes(measure):
    links = {"from": [*"ssabs"], "to": [*"abttt"], "w": [5, 2, 4, 6, 7]}
    rows = [dict(zip(links, row, strict=True)) for row in zip(*links.values(), strict=True)]
    options = {"root": "s", "destinations": "t"} if measure == "flow" else {"cutoff": 20}
    network = read_network(rows, measure=measure, closures=True, **options)
    study = {"networks": network, "measure": measure, "grid": DEFENDED, "outputs": OUTPUTS[:3]}
    said = account_of(study).sentences
    case = {"links": rows, "measure": measure, "roots": ["s"], "demand": {"t": 1}}
    case |= {"undirected": False, "limited": False, "cutoff": 20}
    closed, pick = (0, min) if measure == "flow" else (20, max)
    level = {
        plan: basis_oracle.level(case, dict.fromkeys(plan, closed))
        for size in (0, 1, 2)
        for plan in combinations(range(5), size)
    }
    alone, worst = (pick(level[x] for x in level if len(x) == size) for size in (1, 2))
    left = [pick(level[x] for x in level if i not in x) for i in range(5)]
    assert numbers(said["today"]) == [level[()]]
    assert numbers(said["alone"]) == [level[()], alone]
    assert numbers(said["worst"])[:3] == [2, level[()], worst]
    assert numbers(said["protect"])[:2] == [level[()], (max if measure == "flow" else min)(left)]


def test_demand_with_no_word_is_told_in_shares():
    tree = Tree.from_arrays(["s", "s"], ["a", "b"], w=[1, 2], u=[1, 6], c=1, demand=[3, 1])
    said = account_of({"trees": tree, "grid": {"N": 1}}).sentences
    assert "the way to 25% of the demand, from 2 to 6 on average" in said["worst"]
    assert said["protect"].endswith("then changes nothing.")


def test_what_cannot_be_done_is_said_plainly():
    twins = Tree.from_arrays(["s", "s"], ["a", "b"], w=1, u=2, c=1)
    said = account_of({"trees": twins, "grid": {"N": 1}}).sentences
    assert said["protect"] == "Protecting one edge does not help: others can do as much harm."
    said = account_of({"trees": twins, "grid": {"N": 1, "D": [4, 9]}}).sentences
    assert said["worst"] == "There is no plan with at most 1 edge that reaches an SRD of 4."
    said = account_of({"trees": twins, "grid": {"D": 4}}).sentences
    assert said["protect"].endswith("helps most: the target is then out of reach.")


def test_a_plan_without_a_proof_is_not_called_the_worst():
    case = oracle.trip_town(1, side=6, zones=12)
    network = oracle.read(case, closures=True)
    study = {"networks": network, "grid": {"N": 6, "protect": [0, 1]}, "time_limit": 1e-4}
    results = run(study | {"outputs": ["results", "plans"]}, "out", inline=True).results
    said = RunAccount(Findings(results.inputs, network.name)).sentences
    assert said["worst"].startswith("The worst case that was found")
    assert not re.search("helps most|does not help", said.get("protect", ""))


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_question_has_its_sentences(name):
    for filters in ({}, {"K": ["9"]}, {"D": ["30%"]}):
        said = account_of(asking(name), **filters).sentences
        assert {"today", "worst"} <= said.keys()
        assert not re.search(r"\bnan\b|None|–|  ", " ".join(said.values()))
        assert ("best case" in said["worst"]) == ("lower" in name and "D" not in filters)


def test_the_cutoff_is_never_told_as_a_distance():
    links = {"from": [*"ssab"], "to": [*"abtt"], "w": [1, 2, 2, 3]}
    network = read_network(links, "s", closures=True, destinations="t")
    said = account_of(
        {"networks": network, "measure": "shortest", "grid": {"N": 2}, "outputs": OUTPUTS[:2]}
    ).sentences
    assert said["worst"].endswith("which cuts off every destination.")
    network = read_network(links, "s", closures=True, cutoff=2.5)
    today = account_of({"networks": network, "grid": {"N": 1}}).plain.today()
    assert "is 1.5 on average, but for 1 of the 3 destinations, cut off already" in today


def test_the_headline_has_an_answer_where_the_grid_has_one():
    star = Tree.from_arrays(["s", "s", "s"], [*"abc"], w=1, u=[2, 3, 4], c=1)
    for keys, says in (
        ({"grid": {"N": [0, 1]}}, "at most 1 edge raises edge c"),
        ({"grid": {"N": [1, 2, 3]}, "floor": 2}, "at most 3 edges"),
        ({"grid": {"D": 2}}, "The target, an SRD of 2, is met already."),
    ):
        assert says in account_of({"trees": star} | keys).sentences["worst"]
    with pytest.raises(InputError, match="protects nothing"):
        account_of({"trees": star, "grid": {"N": 1}}, protect=["1"])


def test_each_source_of_a_study_has_its_own_words():
    links = {"from": [*"ssa"], "to": [*"abb"], "w": 1, "u": [9, 2, 2], "c": 1}
    sources = {"tree": str(PAPER), "network": read_network(links, "s", routes="fixed")}
    inputs = run({"trees": sources, "grid": {"N": 1}}, "out").results.inputs
    tree, network = (RunAccount(Findings(inputs, name)) for name in sources)
    assert "raises edge e1" in tree.sentences["worst"] and tree.plain.small_print() == []
    assert "raises link s→a" in network.sentences["worst"]
    assert "may overstate the harm" in network.plain.small_print()[0]


@pytest.fixture
def no_search(monkeypatch):
    """Call it once a study has run."""

    def refuse(*_):
        raise AssertionError("a reader has started a search")

    return lambda: [
        monkeypatch.setattr(x, "__init__", refuse) for x in (SearchSolver, Defender, Proof)
    ]


def test_what_was_not_asked_is_not_searched_for_and_its_line_gets_it(no_search, monkeypatch):
    town = oracle.read(
        oracle.trip_town(3, side=3, zones=5), closures=True, events={"x": {"w": {"above": 5}}}
    )
    study = {"networks": town, "grid": [{"N": 2}], "outputs": ["results", "criticality", "events"]}
    results = run(study, "out", inline=True).results
    no_search()
    print_details(results, {}), render(results)
    account, unasked = (
        RunAccount(Findings(results.inputs, town.name, x)) for x in ({}, {"K": ["3"]})
    )
    best = results.table().to_pylist()[0]
    assert numbers(account.answers["worst"])[:3] == printed(2, best["baseline_srd"], best["srd"])
    assert "Add `plans`" in account.of_case(account.headline, None)["worst"].blocks[1]
    lines = [
        re.search("`(.*)`", x)[1] for x in (account.answers["protect"], unasked.answers["worst"])
    ]

    monkeypatch.undo()
    study |= {"grid": [{"N": 2}, *map(yaml.safe_load, lines)], "outputs": OUTPUTS}
    assert account_of(study).answers["protect"].startswith("Protecting")
    assert "budget of 3 and at most 2 links closes" in account_of(study, K=["3"]).answers["worst"]


def test_a_ranking_of_trips_is_told_without_routing_them(monkeypatch):
    case = oracle.trip_town(3, side=3, zones=5)
    lengths = sorted(oracle.lengths(case), key=lambda x: x[1])
    case["cutoff"] = lengths[-1][1] - 1e-6
    near = [(n, x) for n, x in lengths if x < case["cutoff"]]
    run(
        {"networks": oracle.read(case, closures=True), "outputs": ["criticality"]},
        "out",
        inline=True,
    )
    monkeypatch.delattr("srd_workers.core.model.trips.TripGraph.journeys")
    monkeypatch.delattr("srd_workers.core.model.graph.Graph.distances")
    results = open_results("out")
    said = RunAccount(Findings(results.inputs, next(iter(results.manifest.trees)))).sentences
    total, served = (sum(n for n, _ in x) for x in (lengths, near))
    mean = sum(n * x for n, x in near) / served
    assert (
        numbers(said["today"]) == printed(mean, total - served, total)
        and "matters most" in said["alone"]
    )


def test_a_default_cutoff_does_not_shorten_the_delay_of_a_street():
    # Either of Main's two links has the other for a way round. Both together have only Long.
    links = {"from": [*"aaa"], "to": [*"bbb"], "w": [1, 1, 100], "street": ["Main", "Main", "Long"]}
    network = read_network(links, trips="all", undirected=True, closures=True)
    study = {"networks": network, "upgrade": {"by": "street"}, "outputs": ["criticality"]}
    assert account_of(study).answers["alone"].endswith("all 2 trips, from 1 to 100 on average.")


def test_the_headline_is_the_dearest_target_though_a_defence_puts_it_out_of_reach():
    star = Tree.from_arrays(["s", "s", "s"], [*"abc"], w=1, u=[2, 2, 9], c=[1, 1, 5])
    account = account_of(
        {"trees": star, "grid": {"norm": "bottleneck", "N": 1, "D": [4, 10, 99], "protect": [0, 1]}}
    )
    assert "SRD of 10 " in account.answers["worst"] and "out of reach" in account.answers["protect"]
    rows = Sweep(account.findings.grid).rows(9)
    assert [(x.value, x.cost) for (x,) in rows] == [(4, 1), (10, 5), (99, None)]


@pytest.mark.parametrize("outputs", [["events"], ["events", "results", "frontier"]])
def test_the_line_for_an_events_worst_case_gets_it(outputs):
    links = {"from": [*"ssab"], "to": [*"abtt"], "w": [1, 2, 2, 3]}
    events = {"event": ["works"], "parent": ["a"], "child": ["t"]}
    study = {"networks": read_network(links, "s", closures=True, cutoff=20, events=events)}
    study |= {"grid": [{"N": 2, "K": 1}], "outputs": outputs}
    line, *tables = re.findall("`(.*?)`", account_of(study).of_event(0)[-1])
    study |= {"grid": [*study["grid"], yaml.safe_load(line)], "outputs": [*outputs, *tables[:2]]}
    assert (
        "as many links (1) adds 21, and the event 10% of that" in account_of(study).of_event(0)[-1]
    )
