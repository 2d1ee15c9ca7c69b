"""Named trees and studies, and ways to compare their output."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from srd_batch import Tree, open_results, read_network, read_tree

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
FAULTS = DATA / "faults"
READING, AS_KEPT = FAULTS / "reading", FAULTS / "as-kept"
ANSWERS, DEFAULTS = FAULTS / "answers", FAULTS / "defaults"
FILL = {"u": "3*w", "c": 1}
PAPER = ROOT / "scenarios" / "paper-example.csv"
HELSINKI = ROOT / "scenarios" / "helsinki.csv"
ROADS = ROOT / "tests" / "data" / "clipped" / "helsinki-roads.csv"
PLACES = ROOT / "tests" / "data" / "clipped" / "helsinki-places.csv"
FIRE_STATION = "915595794"
ALL_NORMS = ["linf", "bottleneck", "l1", "hamming"]
ALL_TABLES = ["results", "frontier", "edges", "plans"]
NOISE = {
    "seed": 1,
    "w": {"lognormal": 0.1},
    "room": {"uniform": [0.8, 1.2]},
    "c": {"lognormal": 0.3},
}


def shared(name):
    """Material that may not be part of the project. A test that needs it is skipped without."""
    if not (path := ROOT.parent / "shared" / name).exists():
        pytest.skip(f"../shared/{name} is absent")
    return path


def deleted_links(graph):
    """A graph of `spanning.jsonl`. No budget there splits one, so any high cutoff will do."""
    links = dict(
        zip(("from", "to", "w", "c"), map(list, zip(*graph["links"], strict=True)), strict=True)
    )
    return read_network(links, measure="spanning", closures=True, cutoff=10**6)


def fire_service(**changes):
    """Central Helsinki's places from its fire station, as the source of a study."""
    source = {"path": str(ROADS), "root": FIRE_STATION, "nodes": str(PLACES), "routes": "fixed"}
    return source | changes


def percent(count):
    return {"from": "0%", "to": "100%", "count": count}


def small_study(**changes):
    grid = {"N": [1, 4, "all"], "K": percent(6), "D": [460, percent(5)]}
    return {"name": "small", "trees": str(PAPER), "grid": grid, "outputs": ALL_TABLES} | changes


_STEPS = ["bottleneck", "hamming"]
_BY_STREET = {"upgrade": {"by": "street"}}
_TOWN = {"path": str(DATA / "town.csv"), "root": "0", "undirected": True, "routes": "divert"}
_TOWN |= {"nodes": str(DATA / "town-nodes.csv")}
QUESTIONS = {
    "shortest": ({"measure": "shortest"}, str(PAPER), ALL_NORMS),
    "floor": ({"floor": 34}, str(PAPER), ALL_NORMS),
    "lower": ({"direction": "lower"}, {"path": str(PAPER), "fill": {"l": "0.5*w"}}, ALL_NORMS),
    "nodes": ({"upgrade": "nodes"}, str(PAPER), _STEPS),
    "nodes, shortest": ({"upgrade": "nodes", "measure": "shortest"}, str(PAPER), _STEPS),
    "streets": (_BY_STREET, _TOWN | {"routes": "fixed"}, _STEPS),
    "streets lowered": (
        _BY_STREET | {"direction": "lower"},
        _TOWN | {"routes": "fixed", "fill": {"l": 1}},
        _STEPS,
    ),
    "streets with detours": (_BY_STREET, _TOWN, _STEPS),
    "nodes with detours": ({"upgrade": "nodes", "measure": "shortest"}, _TOWN, _STEPS),
}
"""The keys, a source and the norms."""


def asking(name):
    keys, source, norms = QUESTIONS[name]
    grid = {"norm": norms, "N": [2, "all"], "K": [9, "60%"], "D": ["30%", "95%"]}
    return small_study(trees={"t": source}, grid=grid, uncertainty={"samples": 2, **NOISE}) | keys


def slow_study(samples=200):
    """Several tasks, so that there is a middle of the run to interrupt."""
    return {
        "name": "slow",
        "trees": {"big": {"generate": {"edges": 50_000, "seed": 1}}},
        "grid": {"N": [10, "all"], "K": percent(5), "D": percent(5)},
        "uncertainty": {"samples": samples, **NOISE},
    }


def write_study(study, path="study.json"):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(json.dumps(study))
    return path


def all_rows(out):
    with open_results(out) as results:
        return {table: results.table(table) for table in results.database.tables}


def part_stamps(out):
    """What would change if a part were written again."""
    stats = {path.name: path.stat() for path in Path(out).glob("*/*.parquet")}
    return {name: (stat.st_ino, stat.st_mtime_ns) for name, stat in stats.items()}


@st.composite
def tiny_trees(draw):
    """Rows of a tree of up to 7 edges, rich in ties and zeros."""
    rooms = draw(st.sampled_from([[0, 1, 2, 3], [0, 0.1, 0.2, 0.3], [1, 2.5, 7.25, 1000]]))
    costs = draw(st.sampled_from([[1], [1, 2, 3], [0.1, 0.2, 0.3], [1e-6, 1, 1e6], [0.7, 2**0.5]]))
    rows = []
    for node in range(1, draw(st.integers(1, 7)) + 1):
        weight = draw(st.sampled_from([0, 0.1, 1, 2]))
        rows.append(
            {
                "parent": f"v{draw(st.integers(0, node - 1))}",
                "child": f"v{node}",
                "w": weight,
                "u": round(weight + draw(st.sampled_from(rooms)), 6),
                "c": draw(st.sampled_from(costs)),
                "demand": draw(st.sampled_from([1, 1, 1, 0, 0.5, 2])),
            }
        )
    parents = {row["parent"] for row in rows}
    rows = [row | {"demand": 0} if row["child"] in parents else row for row in rows]
    return draw(st.permutations(rows))


@st.composite
def tiny_networks(draw, tree=False):
    """A case for the network oracle: up to 8 links, rich in ties, zeros, loops and closures."""
    nodes = ["r", *"abcdefg"[: draw(st.integers(2, 7 if tree else 5))]]
    cutoff = None if tree else draw(st.sampled_from([None, None, 4, 20]))
    rooms = draw(st.sampled_from([[0, 1, 2, 3], [0.1, 0.2, 0.3], [1, 2.5, 7.25, 1000]]))
    costs = draw(st.sampled_from([[1], [1, 2, 3], [0.1, 0.2, 0.3], [0.01, 1, 100], [0.7, 2**0.5]]))
    ends = [(draw(st.sampled_from(nodes[:i])), node) for i, node in enumerate(nodes) if i]
    pairs = st.lists(st.tuples(*[st.sampled_from(nodes)] * 2), min_size=1, max_size=8 - len(ends))
    ends += [] if tree else draw(pairs)
    links = []
    for tail, head in ends:
        weight = draw(st.sampled_from([0, 0.1, 0.2, 1, 1, 2]))
        room = draw(st.sampled_from(rooms + [float("inf")] * bool(cutoff)))
        cost = draw(st.sampled_from(costs))
        street = draw(st.sampled_from(["A", "A", "B", "C", ""]))
        numbers = {"w": weight, "u": round(weight + room, 6), "c": cost}
        links.append({"from": tail, "to": head, **numbers, "street": street})
    demand = {node: draw(st.sampled_from([0, 0, 1, 0.5, 3])) for node in nodes} | {nodes[-1]: 1}
    roots = draw(st.sampled_from([["r"], ["r"], ["r", "a"]]))
    if tree and "a" in roots:
        links = links[1:] if any(link["from"] == "r" for link in links[1:]) else links
        roots = roots if links[0]["to"] != "a" else ["r"]
        roots = [root for root in roots if any(link["from"] == root for link in links)]
    known = {link[end] for link in links for end in ("from", "to")}
    return {
        "links": links,
        "tree": tree,
        "roots": roots,
        "undirected": not tree and draw(st.booleans()),
        "cutoff": cutoff,
        "demand": demand,
        "destinations": [x for x in nodes if x in known and (demand[x] or draw(st.booleans()))],
        "node_cost": {node: draw(st.sampled_from(costs)) for node in nodes},
    }


def network_of(case, routes="divert"):
    """Its links are named by their positions."""
    links = [link | {"edge": position} for position, link in enumerate(case["links"])]
    names, costs = [*{**case["demand"], **case.get("node_cost", {})}], case.get("node_cost", {})
    nodes = [{"node": x, "demand": case["demand"].get(x, 0), "c": costs.get(x, 1)} for x in names]
    options = {key: case.get(key) for key in ("undirected", "cutoff", "destinations")}
    if routes is None:
        return read_tree(links, root=case["roots"], nodes=nodes, **options)
    return read_network(
        links, case["roots"], routes=routes, nodes=nodes, leave_out="100%", **options
    )


def question_of(asked):
    """The arguments of `solve` that an entry of network-answers.jsonl stands for."""
    keys = {key: asked[key] for key in ("measure", "upgrade", "floor", "protect") if key in asked}
    return keys | ({"upgrade": {"by": "street"}} if keys.get("upgrade") == "street" else {})


def random_town(seed, side=6, closures=False):
    """A grid with some streets missing or cut into pieces, too large to enumerate."""
    random, links = np.random.default_rng(seed), []
    streets = [
        (a, b)
        for a in range(side**2)
        for b in (a + 1, a + side)
        if b < side**2 and (b % side or b > a + 1)
    ]
    for a, b in streets:
        stops = [a, *(f"{a}-{b}-{i}" for i in range(random.choice([0, 0, 0, 1, 3]))), b]
        for tail, head in pairwise(stops) if random.random() < 0.9 or a == 0 else ():
            weight = round(random.uniform(1, 9), int(seed) % 3)
            upper = (
                "inf" if closures and random.random() < 0.5 else weight * random.choice([2, 3, 6])
            )
            numbers = {"w": weight, "u": upper, "c": random.integers(1, 9)}
            street = f"across {a // side}" if b == a + 1 else f"down {a % side}"
            links.append({"from": tail, "to": head, **numbers, "street": f"{street} {a % 2}"})
    demand = {node: int(random.choice([0, 1, 4])) for node in range(side**2)} | {1: 1}
    about = {"roots": [0], "undirected": seed % 4 != 0, "cutoff": 20 * side if closures else None}
    return network_of({"links": links, "demand": demand, **about})


def as_network(tree):
    """A tree as the plain model takes it, with its leaves as the destinations."""
    return read_network(tree.to_arrow(), tree.root, routes="divert", destinations="leaves")


def even_caterpillar(legs, seed=1):
    """Every leaf is about as far as any other, and the spine has little room: nothing is pruned."""
    random, spine = np.random.default_rng(seed), np.arange(legs)
    weight = np.append(np.zeros(legs), random.uniform(10, 11, legs))
    room = np.append(random.uniform(0, 1 / legs, legs), random.uniform(5, 6, legs))
    cost = np.append(random.uniform(1, 2 * legs, legs), random.uniform(1, 2, legs))
    ends = np.append(spine, spine + 1), np.arange(1, 2 * legs + 1)
    return Tree.from_arrays(*ends, weight, weight + room, cost)


def read_fault(name, root, **options):
    """One of the files that a careless reader gets wrong, as a network on which traffic diverts."""
    fill = FILL | options.pop("fill", {})
    return read_network(READING / name, root, routes="divert", fill=fill, **options)


def street_grid(side, seed=1):
    """The links of a square of alike streets. Its many near ties make searches hard."""
    random, nodes = np.random.default_rng(seed), side**2
    pairs = [(a, b) for a in range(nodes) for b in (a + side, a + 1) if b < nodes]
    for a, b in ((a, b) for a, b in pairs if b % side or b > a + 1):
        weight = int(random.integers(8, 13))
        yield {"from": a, "to": b, "w": weight, "u": 3 * weight, "c": int(random.integers(1, 6))}


def hard_study(side=14, seed=1, count=40, path="grid.csv"):
    """It is estimated at under a second, and on 14 × 14 takes from half a minute to several."""
    lines = [",".join(map(str, link.values())) for link in street_grid(side, seed)]
    Path(path).write_text("\n".join(["from,to,w,u,c", *lines]))
    source = {"path": str(path), "root": str(side // 2 * (side + 1)), "routes": "divert"}
    grid = {"norm": "l1", "N": 10, "K": {"from": 200, "to": 500, "count": count}}
    return {"name": "hard", "trees": {"grid": source | {"undirected": True}}, "grid": grid}


def blocks_of(task):
    """None unless it solves scenarios."""
    return getattr(task, "blocks", ())
