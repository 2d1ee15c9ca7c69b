"""Everyone's trips on a whole city, and many events, beside SciPy's Dijkstra."""

import json
import os
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from srd_batch import evaluate, frontier, generate_tree, read_network, solve
from srd_workers.core.threads import using_cores
from srd_workers.tables import CRITICALITY
from tests.benchmarks.closures import SHARED, SKIPPED, city
from tests.benchmarks.measure import (
    COMMAND,
    Row,
    at_most,
    command,
    faster,
    medians,
    scratch,
    seconds,
    timed,
    under,
)
from tests.benchmarks.networks import street_grid

_TNTP = SHARED / "data" / "tntp"
_REGIONAL = {"trips": "all", "closures": True, "cutoff": 240}
_PUBLISHED = "2148→2150", 1_081_866.9, 263_245_443.125
"""The worst link, what it adds, and the sum of all the gains."""
_SAMPLED_LINKS = 4


def _on_cores(cores, *arguments):
    chosen = ",".join(map(str, sorted(os.sched_getaffinity(0))[:cores]))
    return command("taskset", "-c", chosen, COMMAND, *arguments, watch_memory=True, watch_every=1)


def _srd_by_scipy(graph, closed):
    """Close one link, and route every origin again. A zone's own routes start at its root."""
    arcs, trips = graph.arcs, graph.trips
    is_open = arcs.link != closed
    parts = graph.weight[arcs.link][is_open], (arcs.tail[is_open], arcs.head[is_open])
    distance = dijkstra(csr_array(parts, (arcs.nodes,) * 2), indices=arcs.roots)
    origin = np.repeat(np.arange(len(arcs.roots)), np.diff(trips.first))
    return (trips.amount * np.minimum(distance[origin, trips.destination], graph.cutoff)).sum()


def all_origins():
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    network = read_network(file := _TNTP / "ChicagoRegional_net.tntp", **_REGIONAL)
    graph, flags = network.graph, ["--trips", "all", "--closures", "--cutoff", 240]
    with scratch() as folder:
        small = _TNTP / "SiouxFalls_net.tntp"
        command(COMMAND, "rank", small, *flags)  # the kernels are compiled now
        study = {"trees": {"path": str(file), **_REGIONAL}, "outputs": ["criticality"]}
        (folder / "study.json").write_text(json.dumps(study))
        ranks = [_on_cores(n, "rank", file, *flags, "--csv", folder / f"{n}.csv") for n in (1, 2)]
        runs = [
            _on_cores(n, "run", folder / "study.json", "--out", folder / str(n), "--cpus", n)
            for n in (1, 2)
        ]
        assert (folder / "1.csv").read_bytes() == (folder / "2.csv").read_bytes()
        rows, other = (pq.read_table(folder / f"{n}/criticality") for n in (1, 2))
    gain = rows["gain"].to_numpy()
    assert rows == other and rows["edge"][0].as_py() == _PUBLISHED[0]
    assert np.allclose([gain[0], gain.sum()], _PUBLISHED[1:], rtol=1e-10)

    edges, taken = network.names.edges.to_pylist(), []
    for row in np.random.default_rng(1).choice(len(rows), _SAMPLED_LINKS).tolist():
        closed = edges.index(rows["edge"][row].as_py())
        spent, srd = timed(lambda: _srd_by_scipy(graph, closed))  # noqa: B023
        assert abs(srd - network.baseline_srd - gain[row]) < 1e-4
        taken.append(spent)
    each, ours = np.median(taken) / graph.origins, ranks[0].seconds
    work = (
        f"`rank` on one core: {len(graph):,} links of ChicagoRegional, {len(graph.trips):,} pairs"
    )
    beside = f"SciPy's Dijkstra: {seconds(each)}, for each of {graph.origins:,} origins"
    yield at_most(work, seconds(ours), beside, ours / graph.origins / each, 25)
    hours = np.mean(taken) * len(rows) / 3600
    beside = f"closing each link and routing again with SciPy: {hours:.0f} h"
    yield Row("The same", seconds(ours), beside, f"{hours * 3600 / ours:,.0f} × as fast", "")
    for name, (one, two) in (("`rank`", ranks), ("`run`, on Ray,", runs)):
        beside, ratio = f"on one: {seconds(one.seconds)}", one.seconds / two.seconds
        yield faster(f"{name} on two cores", seconds(two.seconds), beside, ratio, 1.8)
        yield under("Its largest process", max(one.largest, two.largest), 1e9)


def scan_alone():
    """Without the reading, which is partly on one core."""
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    case = read_network(_TNTP / "ChicagoRegional_net.tntp", **_REGIONAL).case
    CRITICALITY.summand(case, range(1))  # the kernels are loaded now

    def on(cores):
        with using_cores(cores):
            return timed(lambda: CRITICALITY.total(case))[0]

    one, two = on(1), on(2)
    work = "ChicagoRegional's scan of all origins, on two cores"
    yield faster(work, seconds(two), f"on one: {seconds(one)}", one / two, 1.8)


def fixed_trips():
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    options = {
        "trips": "all",
        "routes": "fixed",
        "fill": {"u": "3*w"},
        "columns": {"c": "capacity"},
    }
    read, network = timed(lambda: read_network(_TNTP / "ChicagoRegional_net.tntp", **options))
    tree = generate_tree("random", len(network), seed=1)
    ours, theirs = medians(*(partial(frontier, source, "linf", 100) for source in (network, tree)))
    work = f"The frontier for N = 100 on ChicagoRegional's fixed routes, read in {seconds(read)}"
    yield Row(
        work,
        seconds(ours),
        f"on a tree of as many edges: {seconds(theirs)}",
        f"{ours / theirs:.2f} ×",
        "",
    )


def worst_for_trips():
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    network = read_network(
        _TNTP / "ChicagoSketch_net.tntp",
        trips=_TNTP / "ChicagoSketch_trips.tntp.gz",
        closures=True,
        cutoff=240,
        raisable={"link_type": {"not": 3}},
    )
    for limit in (2, 3):
        taken, found = timed(lambda: solve(network, N=limit))  # noqa: B023
        assert limit != 2 or abs(found.srd - 18_667_146.932) < 1e-3
        work = f"The worst {limit} links of ChicagoSketch, for all its trips"
        target = ("proved within 60 s", found.status == "optimal") if limit == 2 else ("",)
        yield Row(work, f"{found.status} in {seconds(taken)}", "", "", *target)


def many_events():
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    network = city("ChicagoRegional")
    graph, arcs, roads = network.graph, network.graph.arcs, np.flatnonzero(network.graph.room)
    event = np.repeat(np.arange(100_000), 5)
    road = np.random.default_rng(1).integers(len(roads), size=len(event))
    table = pa.table({"event": event, "edge": network.names.edges.take(roads[road])})
    matrix = csr_array((graph.weight[arcs.link], (arcs.tail, arcs.head)), (arcs.nodes,) * 2)
    rows = evaluate(network, table)
    for row in rows.take([0, 1, 50, 5_000, 50_000]).to_pylist():
        link = np.unique(roads[road[event == int(row["event"])]])
        assert abs(network.case.after(link, graph.full_weight[link]) - row["srd"]) < 1e-6
    ours, search = medians(
        lambda: evaluate(network, table),
        lambda: dijkstra(matrix, indices=graph.roots, min_only=True),
    )
    work = f"`evaluate`: {len(rows):,} events of five links, ChicagoRegional's eight depots"
    row = at_most(
        work,
        seconds(ours),
        f"SciPy's Dijkstra: {seconds(search)}",
        ratio := ours / len(rows) / search,
        0.1,
    )
    yield row._replace(ratio=f"{ratio:.4f} × for each")


def ten_million_pairs():
    """Between 3,163 of a street grid's 3,600 nodes."""
    zones, draw = 3163, np.random.default_rng(1)
    origin, destination = np.nonzero(~np.eye(zones, dtype=bool))
    amount = draw.integers(1, 500, len(origin)) / 10
    source = {"path": "grid.parquet", "trips": "trips.csv", "closures": True}
    source["events"] = {"works": {"parent": [*range(100, 110)]}}
    with scratch() as folder:
        pq.write_table(street_grid(60).select(["from", "to", "w"]), folder / "grid.parquet")
        pyarrow.csv.write_csv(
            pa.table({"origin": origin, "destination": destination, "trips": amount}),
            folder / "trips.csv",
        )
        study = {"trees": source, "outputs": ["criticality", "events"]}
        (folder / "study.json").write_text(json.dumps(study))
        done = _on_cores(2, "run", folder / "study.json", "--out", folder / "out")
        stored = pq.read_table(folder / "out/trips", columns=["trips"])["trips"].to_numpy()
    assert len(stored) == len(amount) and np.isclose(stored.sum(), amount.sum(), rtol=1e-12)
    work = f"`run`: {len(amount):,} pairs from a CSV, to a ranking and an event"
    yield Row(work, f"{seconds(done.seconds)}, {done.largest / 1e6:,.0f} MB", "", "", "")


def default_cutoff():
    """Whole commands. Beside each, the same with that very cutoff stated."""
    if not SHARED.exists():
        yield Row(SKIPPED, "", "", "", "")
        return
    links, trips = _TNTP / "ChicagoSketch_net.tntp", _TNTP / "ChicagoSketch_trips.tntp.gz"
    stated = ["--cutoff", read_network(links, trips=trips, closures=True).cutoff]
    for name, *flags in (["rank"], ["evaluate", "--hit", "link_type=2"], ["solve", "-N", 1]):
        asked = [COMMAND, name, links, "--trips", trips, "--closures", *flags]
        command(*asked)  # the kernels are compiled now
        ours, beside = medians(partial(command, *asked), partial(command, *asked, *stated))
        work = f"`{name}` with the default cutoff: ChicagoSketch, with its trips"
        yield at_most(work, seconds(ours), f"stated: {seconds(beside)}", ours / beside, 1.25)
