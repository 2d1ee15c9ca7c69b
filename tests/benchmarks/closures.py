"""Closures and rankings on whole cities, beside a compiled enumeration, SciPy and NetworkX."""

import importlib.util
import logging
import statistics
import sys
from functools import cache
from pathlib import Path
from unittest.mock import patch

import networkx as nx
import numba
import numpy as np
import pyarrow.parquet as pq
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from srd_batch import read_network, solve
from tests.benchmarks.measure import (
    COMMAND,
    SCENARIOS,
    Row,
    at_most,
    command,
    faster,
    medians,
    scratch,
    seconds,
    table,
    timed,
    under,
)
from tests.benchmarks.networks import street_grid

SHARED = SCENARIOS.parents[1] / "shared"
SKIPPED = "Skipped, since the TNTP networks and the baseline are absent"
_CITIES = {
    "Anaheim": ("Anaheim_net.tntp", range(5, 36, 10), 60),
    "ChicagoSketch": ("ChicagoSketch_net.tntp", range(30, 381, 70), 240),
    "ChicagoRegional": ("ChicagoRegional_net.tntp", range(100, 1501, 200), 240),
    "Sydney": ("Sydney_net.tntp.gz", range(150, 3151, 300), 240),
}
"""Each one's file, depots and cutoff."""
_LIMITS = {"Anaheim": 5, "ChicagoSketch": 4, "ChicagoRegional": 3, "Sydney": 2}
_SLOW_SECONDS = 0.5


@cache
def city(name):
    logging.getLogger("srd_batch").setLevel(logging.ERROR)
    file, depots, cutoff = _CITIES[name]
    raisable = {"link_type": {"not": 3}} if name == "ChicagoSketch" else None
    options = {"destinations": "zones", "cutoff": cutoff, "raisable": raisable}
    return read_network(SHARED / "data" / "tntp" / file, depots, closures=True, **options)


@cache
def _baseline():
    spec = importlib.util.spec_from_file_location("baseline", SHARED / "baselines/closures.py")
    module = sys.modules["baseline"] = importlib.util.module_from_spec(spec)
    with patch.object(numba.config, "CACHE_DIR", str(Path.home())):  # not beside its source
        spec.loader.exec_module(module)
    return module


def _by_baseline(network, limit):
    graph = network.graph
    arcs = graph.arcs
    numbers = graph.weight[arcs.link], graph.full_weight[arcs.link]
    net = _baseline().Net(arcs.nodes, arcs.tail, arcs.head, *numbers)
    return timed(lambda: net.worst(graph.roots, graph.demand, graph.cutoff, limit)[1])


@cache
def _races():
    """For each city and N: our time, the baseline's, the worst SRD, and our answers."""
    _by_baseline(city("Anaheim"), 2), solve(city("Anaheim"), N=2)  # both are compiled now
    races = {}
    for name, most in _LIMITS.items():
        for limit in range(1, most + 1):
            theirs, worst = _by_baseline(network := city(name), limit)
            runs = [timed(lambda: solve(network, N=limit)) for _ in range(3)]  # noqa: B023
            ours = statistics.median(taken for taken, _ in runs)
            rushed = solve(network, N=limit, time_limit=5)
            races[name, limit] = ours, theirs, worst, runs[0][1], rushed
    return races


def closures():
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    races = list(_races().values())

    def count(work, is_met):
        met = sum(map(is_met, races))
        return Row(work, f"{met} of {len(races)}", "", "", "all", met == len(races))

    def is_worst(race, found):
        return abs(found.srd - race[2]) <= 1e-9 * found.gain

    yield count(
        "Closures, 4 cities: proved, and equal to the baseline's",
        lambda race: race[3].status == "optimal" and is_worst(race, race[3]),
    )
    yield count("The same: the worst plan within 5 s", lambda race: is_worst(race, race[4]))
    slow = [race for race in races if race[1] >= _SLOW_SECONDS]
    ours, theirs = (statistics.geometric_mean(race[i] for race in slow) for i in (0, 1))
    work = f"The same: geometric mean of the {len(slow)} that take the baseline 0.5 s or more"
    yield faster(work, seconds(ours), f"the baseline: {seconds(theirs)}", theirs / ours, 5)


def closure_table():
    if not SHARED.exists():
        return f"{SKIPPED}."
    rows = [
        [name, limit, f"{worst:,.3f}", seconds(ours), seconds(theirs), f"{theirs / ours:.3g} ×"]
        for (name, limit), (ours, theirs, worst, *_) in _races().items()
    ]
    return table(["Closures", "N", "Worst SRD", "srd-batch", "The baseline", "Ratio"], rows)


def closure_gaps():
    """What the default time limit leaves open. A gap is the bound's gain over the plan's."""
    if not SHARED.exists():
        return f"{SKIPPED}."
    asked = {"N = 5": {"N": 5}, "N = 10": {"N": 10}}
    asked |= {f"N = {limit}, `protect: 2`": {"N": limit, "protect": 2} for limit in (2, 3)}
    rows = [[name, *(_outcome(city(name), x) for x in asked.values())] for name in _CITIES]
    return table(["Closures: the gain", *asked], rows)


def _outcome(network, asked):
    taken, found = timed(lambda: solve(network, **asked))
    if found.bound is None:
        return f"{found.gain:,.0f}, proved in {seconds(taken)}"
    return f"{found.gain:,.0f}; bound {found.bound - found.baseline_srd:,.0f}"


def rankings():
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    network = city("Sydney")
    graph, arcs = network.graph, network.graph.arcs
    matrix = csr_array((graph.weight[arcs.link], (arcs.tail, arcs.head)), (arcs.nodes,) * 2)
    evaluator = network.case.evaluator
    evaluator.alone(None, range(1)), evaluator.detours(np.arange(1))  # the kernels are loaded now
    ours, search = medians(
        lambda: evaluator.alone(None, range(1)),
        lambda: dijkstra(matrix, indices=graph.roots, min_only=True),
        rounds=9,
    )
    work = f"The gains of Sydney's {len(graph):,} links"
    yield at_most(work, seconds(ours), f"SciPy's Dijkstra: {seconds(search)}", ours / search, 25)

    ours, found = timed(lambda: evaluator.detours(np.arange(len(graph))))
    theirs, expected = _detours_by_networkx(graph)
    assert np.allclose(found, expected, rtol=1e-9, equal_nan=True)
    beside = f"NetworkX's search from both ends, link by link: {seconds(theirs)}"
    yield faster("Their detours", seconds(ours), beside, theirs / ours, 20)

    with scratch() as folder:
        grid = street_grid(501).select(["from", "to", "w"])
        pq.write_table(grid, folder / "grid.parquet")
        flags = "--closures", "--root", 501 * 250 + 250, "--csv", folder / "ranked.csv"
        done = command(COMMAND, "rank", folder / "grid.parquet", *flags, watch_memory=True)
    work = f"`rank` on a grid of {len(grid):,} links, to CSV in {seconds(done.seconds)}"
    yield under(work, done.driver_peak, 1e9)


def _detours_by_networkx(graph):
    """A route may leave a zone only at its start, so each zone is split in two."""
    ends = np.where(graph.through[graph.tail], graph.tail, -1 - graph.tail), graph.head
    links = list(zip(*(x.tolist() for x in (*ends, graph.weight)), strict=True))
    assert len({link[:2] for link in links}) == len(links)
    streets = nx.DiGraph()
    streets.add_weighted_edges_from(links)

    def detour(tail, head, weight):
        streets.remove_edge(tail, head)
        try:
            return nx.bidirectional_dijkstra(streets, tail, head)[0]
        except nx.NetworkXNoPath:
            return np.nan
        finally:
            streets.add_edge(tail, head, weight=weight)

    return timed(lambda: [detour(*link) for link in links])
