"""Flows beside Wood's model in HiGHS, and spanning trees beside their published optima."""

import json
import statistics
from functools import partial

import numpy as np

from srd_batch import criticality, frontier, read_network, solve
from tests.benchmarks.measure import Row, faster, progress, seconds, table, timed
from tests.instances import ROADS, deleted_links, shared
from tests.wood_model import least_flow

HIGHS_SECONDS = 10.0
"""For each budget. Where HiGHS stops, that much is counted, which can only flatter it."""


def flow_curves():
    """Every whole budget up to the one that leaves no flow."""
    rows, ratios = [], []
    for number, path in enumerate(sorted(shared("data/flow").iterdir())):
        network = read_network(path, "s", measure="flow", destinations="t")
        if not number:
            solve(network, "hamming", K=3, measure="flow")  # loads the kernel
        ours, curve = timed(lambda x=network: frontier(x, "hamming", measure="flow"))
        budgets = np.arange(curve.breakpoints["K"][-1].as_py() + 1)
        theirs, stopped = _by_highs(network, budgets, curve(budgets))
        ratios.append(theirs / ours)
        work = f"{network.name}, {len(network):,} links: {len(budgets)} budgets"
        beside = f"{seconds(theirs)}; stopped at {stopped}"
        rows.append(Row(work, seconds(ours), beside, f"{ratios[-1]:,.0f} × as fast", ""))
        progress(work, {"ratio": rows[-1].ratio})
    mean = statistics.geometric_mean(ratios)
    return [*rows, faster("Flow curves, geometric mean", "", "Wood's model in HiGHS", mean, 10)]


def _by_highs(network, budgets, flows):
    """The time in all, and at how many budgets it stopped. It must never beat our answers."""
    total, stopped = 0.0, 0
    for budget, flow in zip(budgets, flows, strict=True):
        taken, found = timed(lambda x=budget: least_flow(network, x, HIGHS_SECONDS))
        assert found.value > flow - 1e-4 and (found.value < flow + 1e-4 or not found.proved)
        total, stopped = total + min(taken, HIGHS_SECONDS), stopped + (not found.proved)
    return total, stopped


def spanning_graphs():
    graphs = [*map(json.loads, shared("data/spanning.jsonl").read_text().splitlines())]
    solve(deleted_links(graphs[4]), K=graphs[4]["K"], measure="spanning")  # loads the kernels
    rows = []
    for graph in graphs:
        network = deleted_links(graph)
        taken, found = timed(lambda x=network, y=graph: solve(x, K=y["K"], measure="spanning"))
        is_met = (found.status, found.spanning) == ("optimal", graph["optimum"])
        work = f"Spanning tree of {graph['name']}, K = {graph['K']}"
        rows.append(Row(work, seconds(taken), "", "", "proved in 60 s", is_met))
    return rows


def city_measures():
    """How far a proof reaches on real streets, within the default time limit."""
    chicago, roads = shared("data/tntp/ChicagoRegional_net.tntp"), {"link_type": {"not": 3}}
    zones = {"root": [*range(100, 1600, 100)], "destinations": [*range(150, 1650, 100)]}
    flow = read_network(chicago, measure="flow", closures=True, raisable=roads, **zones)
    tree = read_network(chicago, measure="spanning", closures=True)
    slowed = read_network(ROADS, measure="spanning")
    rows = []
    for network, asked in (
        (flow, {"N": 15}),
        (flow, {"N": 5, "upgrade": "nodes"}),
        (tree, {"N": 2}),
        (tree, {"N": 5}),
        (tree, {"N": 3, "upgrade": "roads"}),
        (slowed, {"norm": "l1", "K": "20%"}),
        (slowed, {"norm": "hamming", "K": 10}),
        (slowed, {"norm": "hamming", "K": "20%"}),
    ):
        measure = network.measure.name
        solve(network, measure=measure, **asked, time_limit=0.5)  # loads the kernels
        taken, found = timed(partial(solve, network, measure=measure, **asked))
        most = found.bound and abs(found.bound - network.case.baseline)
        outcome = f"{found.status}: gains {found.gain:,.6g}" + (
            f", of at most {most:,.6g}" if most else ""
        )
        words = ", ".join(f"{key} = {value}" for key, value in asked.items())
        rows.append([network.name, measure, words, seconds(taken), outcome])
    for network, upgrade in ((flow, "edges"), (tree, "edges"), (tree, "roads")):
        measure = network.measure.name
        taken, ranked = timed(partial(criticality, network, measure=measure, upgrade=upgrade))
        rows.append(
            [network.name, measure, f"rank {upgrade}", seconds(taken), f"{len(ranked):,} rows"]
        )
    return table(["Network", "Measure", "Asked", "Time", "Outcome"], rows)
