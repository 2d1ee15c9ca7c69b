"""What to fix first: Anaheim's budgets, a curve for ChicagoSketch, and a whole fleet."""

import json
from collections import defaultdict
from itertools import product

import numpy as np
import pyarrow.csv
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

import srd_batch as srd
from srd_workers.core.hardening.exposure import Exposure
from tests.benchmarks.closures import SHARED, SKIPPED
from tests.benchmarks.fleets import write_fleet
from tests.benchmarks.measure import Row, at_most, faster, medians, run_study, scratch, seconds
from tests.fleets import AS_FEEDERS, write_rows

_ANAHEIM = {
    x: str(SHARED / f"data/hardening/Anaheim-{x}.csv") for x in ("links", "trips", "events")
}
_ABSENT = [Row(SKIPPED, "", "", "", "")]


def _tabulated_for_highs(budgets, cutoff):
    """Each subset of each event's links is routed by SciPy. HiGHS then chooses one for each."""
    links, trips, hits = (pyarrow.csv.read_csv(x).to_pylist() for x in _ANAHEIM.values())
    ends = [(str(x["parent"]), str(x["child"])) for x in links]
    node = {name: i for i, name in enumerate(dict.fromkeys(x for pair in ends for x in pair))}
    tail, head = np.array([[node[x] for x in pair] for pair in ends]).T
    weight, price = (np.array([x[key] for x in links], float) for key in ("w", "h"))
    origins, origin = np.unique([node[x["origin"]] for x in trips], return_inverse=True)
    destination = np.array([node[str(x["destination"])] for x in trips])
    amount = np.array([x["trips"] for x in trips])

    def level(closed):
        is_open = ~np.isin(np.arange(len(links)), closed)
        graph = csr_array((weight[is_open], (tail[is_open], head[is_open])), (len(node),) * 2)
        return np.minimum(dijkstra(graph, indices=origins)[origin, destination], cutoff) @ amount

    events, today = defaultdict(list), level([])
    for hit in hits:
        link = ends.index((str(hit["parent"]), str(hit["child"])))
        events[hit["event"], hit["probability"] * hit["days"]].append(link)
    loss, entries, limits = [0.0] * len(links), [(0, i, x) for i, x in enumerate(price)], [0]
    for (_, yearly), own in events.items():
        first = len(limits)
        limits += [-1] + [0] * len(own)
        entries += [(first + 1 + place, link, -1) for place, link in enumerate(own)]
        for subset in map(np.array, product((False, True), repeat=len(own))):
            entries += [
                (first, len(loss), -1),
                *((first + 1 + x, len(loss), 1) for x in np.flatnonzero(subset)),
            ]
            loss.append(yearly * (level(np.array(own)[~subset]) - today))
    row, column, value = zip(*entries, strict=True)
    matrix, whole = coo_array((value, (row, column))), np.arange(len(loss)) < len(links)
    return [
        milp(
            loss,
            integrality=whole,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 1e-9},
            constraints=LinearConstraint(matrix, ub=[budget, *limits[1:]]),
        ).fun
        for budget in budgets
    ]


def anaheim_budgets():
    if not SHARED.exists():
        return _ABSENT
    known = json.loads((SHARED / "data/hardening/Anaheim-answers.json").read_text())
    budgets, losses = [*map(float, known["loss_by_budget"])], [*known["loss_by_budget"].values()]
    options = {
        "trips": _ANAHEIM["trips"],
        "closures": True,
        "cutoff": known["cutoff"],
        "undirected": False,
    }

    def ours():
        curve = srd.harden(_ANAHEIM["links"], _ANAHEIM["events"], B=budgets, **options).curve
        assert {*curve["status"].to_pylist()} == {"optimal"}
        assert np.allclose(curve["loss"], losses, rtol=1e-8)

    def theirs():
        assert np.allclose(_tabulated_for_highs(budgets, known["cutoff"]), losses, rtol=1e-6)

    ours()  # it loads the kernels
    own, other = medians(ours, theirs, rounds=3)
    beside = f"tabulating for HiGHS: {seconds(other)}"
    return [faster("Anaheim, 60 events, 6 budgets, proved", seconds(own), beside, other / own, 10)]


def _write_floods(path, network, count=20):
    """Each closes the 30 to 100 roads that are nearest to one of them, but no zone's connector."""
    graph, at, random = network.graph, network.locations.at, np.random.default_rng(38)
    road = np.flatnonzero(network.labels["link_type"].to_numpy(zero_copy_only=False) != "3")
    middle, rows = (at[graph.tail] + at[graph.head])[road] / 2, []
    for flood in range(count):
        near = np.argsort(abs(middle - random.choice(middle)), kind="stable")
        about = {"event": f"flood {flood}", "probability": random.choice([0.01, 0.02, 0.05, 0.1])}
        about["days"] = int(random.choice([1, 2, 7]))
        hit = network.link_names.columns(road[near[: random.integers(30, 101)]])["edge"]
        rows += [about | {"edge": edge} for edge in hit.to_pylist()]
    return write_rows(path, rows)


def _greedy_loss(exposure, budget):
    """Always the link that saves most for its price, of those that still fit."""
    hardened = np.zeros(len(exposure), bool)

    def savings(event):
        own = hardened[event.assets]
        return event.of(own) - event.of_each(own | np.eye(len(own), dtype=bool))

    known = {event: savings(event) for event in exposure.joint}
    while True:
        saving = np.zeros(len(exposure))
        for event, own in known.items():
            saving[event.assets] += own
        saving[hardened | (exposure.price > budget)] = 0
        if not saving.max() > 0:
            return exposure.loss(hardened)
        best = int(np.argmax(saving / exposure.price))
        hardened[best], budget = True, budget - exposure.price[best]
        known |= {event: savings(event) for event in exposure.events_of[best]}


def chicago_budgets():
    """It takes ten minutes on two cores."""
    if not SHARED.exists():
        return _ABSENT
    files = {"path": "net.tntp", "trips": "trips.tntp.gz", "nodes": "node.tntp"}
    source = {key: str(SHARED / f"data/tntp/ChicagoSketch_{x}") for key, x in files.items()}
    options = {"closures": True, "cutoff": 240, "fill": {"h": "w+1"}}
    with scratch() as folder:
        network = srd.read_network(
            source["path"], trips=source["trips"], nodes=source["nodes"], **options
        )
        source |= options | {"events": _write_floods(folder / "floods.csv", network)}
        grid = {"B": {"from": "0%", "to": "100%", "step": "5%"}}
        took = run_study({"networks": {"chicago": source}, "grid": grid}, folder / "out").seconds
        with srd.open_results(folder / "out") as results:
            budgets = results.table("hardening").to_pylist()
            exposure = Exposure.of(results.inputs.posed("chicago").case)
    rows = []
    for own in budgets:
        loss, least = own["loss"], own["loss"] if own["bound"] is None else own["bound"]
        gap, avoided = loss / least - 1 if least else float(loss > 0), own["baseline_loss"] - loss
        of_avoided = (loss - least) / avoided if avoided else 0.0
        ratio = f"{gap:.1%} above; {of_avoided:.3%} of what it avoids"
        greedy = f"greedy: {_greedy_loss(exposure, own['B']):,.0f}"
        work, ratio = (
            f"ChicagoSketch, B = {own['percent']:.0f}%",
            "proved" if own["bound"] is None else ratio,
        )
        rows.append(Row(work, f"{loss:,.0f}", greedy, ratio, "1% above its bound", gap <= 0.01))
    return [*rows, Row("ChicagoSketch, all 21 budgets", seconds(took), "", "", "")]


def hardened_fleet():
    with scratch() as folder:
        write_fleet(folder / "fleet.csv", 10_000)
        prices = {"h": "20000*w", "probability": "0.05*w"}
        source = {"path": str(folder / "fleet.csv"), **AS_FEEDERS}
        priced = source | {"fill": source["fill"] | prices}
        studies = {
            "ranking": {"networks": {"f": source}, "outputs": ["criticality"]},
            "each link's failure": {
                "networks": {"f": priced | {"events": "each"}},
                "pool": True,
                "grid": {"B": "10%"},
            },
            "the worst ten": {
                "networks": {"f": priced},
                "pool": True,
                "grid": {"norm": "linf", "N": 10, "B": "1%"},
            },
        }
        ranking, *times = (
            run_study(x, folder / f"out{i}").seconds for i, x in enumerate(studies.values())
        )
        for out, table in (("out1", "hardening"), ("out2", "results")):
            with srd.open_results(folder / out) as results:
                assert results.table(table, tree="all")["status"].to_pylist() == ["optimal"]
    beside = f"their ranking: {seconds(ranking)}"
    return [
        at_most(f"10,000 feeders, against {what}", seconds(took), beside, took / ranking, 10)
        for what, took in zip([*studies][1:], times, strict=True)
    ]
