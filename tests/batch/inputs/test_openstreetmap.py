"""The roads of an extract. The oracle is NetworkX, with a link from each node to the next."""

import sys
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pyproj import Geod

from srd_batch import InputError, read_network
from srd_batch.inputs import limits
from tests.manual_files import write_extract

NODES = {i: (24.9 + i / 1000, 60.0) for i in range(1, 9)}
STEP = Geod(ellps="WGS84").inv(*NODES[1], *NODES[2])[2]
ROAD = {"highway": "residential"}


def links_of(*ways, file="t.osm.pbf", nodes=NODES, node_tags=None, **options):
    """Beside a road from 7 to 8, as tuples of ends, whether it is two-way, and its labels."""
    write_extract(file, nodes, [*ways, ([7, 8], ROAD)], node_tags)
    network = read_network(file, 7, closures=True, destinations=[8], **options)
    tail, head = (network.node_names(x) for x in network.ends)
    graph, labels = network.graph, {k: x.to_pylist() for k, x in network.labels.items()}
    return [
        {"ends": tail[i] + "-="[int(graph.both_ways[i])] + head[i], "w": graph.weight[i]}
        | {key: cells[i] for key, cells in labels.items()}
        for i in range(len(network) - 1)
    ]


def ends_of(*ways, **options):
    return [link["ends"] for link in links_of(*ways, **options)]


@pytest.mark.parametrize(
    ("tags", "ends"),
    [
        ({}, ["1=3"]),
        ({"oneway": "yes"}, ["1-3"]),
        ({"oneway": "-1"}, ["3-1"]),
        ({"oneway": "reversible"}, ["1=3"]),
        ({"junction": "roundabout"}, ["1-3"]),
        ({"highway": "motorway"}, ["1-3"]),
        ({"highway": "motorway", "oneway": "no"}, ["1=3"]),
        ({"highway": "service"}, ["1=3"]),
        ({"highway": "service", "service": "parking_aisle"}, []),
        ({"highway": "footway"}, []),
        ({"highway": "construction"}, []),
        ({"area": "yes"}, []),
        ({"access": "private"}, []),
        ({"access": "no", "motorcar": "destination"}, ["1=3"]),
        ({"access": "yes", "motor_vehicle": "agricultural;forestry"}, []),
    ],
)
def test_which_ways_cars_may_use(tags, ends):
    assert ends_of(([1, 2, 3], ROAD | tags)) == ends


@pytest.mark.parametrize(
    ("tags", "speed"),
    [
        ({"maxspeed": "40"}, 40),
        ({"maxspeed": "30 mph"}, 48.28032),
        ({"maxspeed": "50;40"}, 40),
        ({"maxspeed": "DE:zone20"}, 20),
        ({"maxspeed": "FI:urban"}, 50),
        ({"maxspeed": "0"}, 30),
        ({"maxspeed": "none", "highway": "motorway"}, 100),
        ({"maxspeed": "80", "maxspeed:backward": "60", "oneway": "yes"}, 80),
        ({"maxspeed:forward": "80", "maxspeed:backward": "60"}, 60),
    ],
)
def test_a_time_from_the_limit_or_the_class(tags, speed):
    (link,) = links_of(([1, 2, 3], ROAD | tags))
    assert link["w"] == pytest.approx(2 * STEP / speed * 3.6)


def test_labels_and_the_users_own_weights():
    name = 'Töölön 100%, a=b @ "x"\n🙂'
    way = [1, 2], ROAD | {"name": name, "lanes": "2", "bridge": "viaduct"}
    (link,) = links_of(way, fill={"maxspeed": 36})
    assert (link["name"], link["lanes"], link["bridge"], link["osm_id"]) == (
        name,
        "2",
        "viaduct",
        "1",
    )
    assert link["w"] == pytest.approx(STEP / 10)
    assert links_of(way, fill={"MaxSpeed": "25 mph"})[0]["w"] == pytest.approx(STEP / 11.176)
    assert links_of(way, fill={"w": "length"})[0]["w"] == round(STEP, 2)
    with pytest.raises(InputError, match="no column for the capacity"):
        links_of(way, measure="flow")


@pytest.mark.parametrize("file", ["t.osm.pbf", "t.osm", "t.osm.gz", "t.osm.bz2"])
def test_ways_are_cut_where_roads_meet(file):
    ways = ([1, 2, 2, 3, 4], ROAD), ([3, 5], ROAD), ([2, 6], {"highway": "path"}), ([], ROAD)
    assert ends_of(*ways, file=file) == ["1=3", "3=4", "3=5"]


def test_no_link_passes_a_missing_node_or_a_bollard():
    way, clipped = ([1, 2, 3, 4, 5], ROAD), {i: at for i, at in NODES.items() if i != 3}
    assert ends_of(way, nodes=clipped) == ["1=2", "4=5"]
    assert ends_of(way, node_tags={3: {"barrier": "bollard"}}) == ["1=2", "4=5"]
    assert ends_of(way, node_tags={3: {"barrier": "gate", "access": "private"}}) == ["1=2", "4=5"]
    assert ends_of(way, node_tags={3: {"barrier": "gate"}}) == ["1=5"]


def test_the_halves_of_a_ring_are_two_links():
    assert ends_of(([1, 2], ROAD), ([2, 1], ROAD)) == ["1=2", "2=1"]


def test_nodes_may_come_last_and_a_way_twice():
    way = '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>'
    nodes = '<node id="1" lon="24" lat="60"/><node id="2" lon="24.1" lat="60"/>'
    Path("t.osm").write_text(f'<?xml version="1.0"?>\n<osm version="0.6">{way}{way}{nodes}</osm>')
    assert len(read_network("t.osm", 1, closures=True)) == 1


@pytest.mark.parametrize("seed", range(3))
def test_distances_are_those_along_the_ways(seed):
    random, graph, ways = np.random.default_rng(seed), nx.DiGraph(), []
    nodes = {i: tuple((random.uniform(0, 0.02, 2) + (24, 60)).round(7)) for i in range(1, 120)}  # noqa: RUF005
    for _ in range(60):
        stops, oneway = random.integers(1, 120, 5).tolist(), str(random.choice(["no", "yes", "-1"]))
        ways.append((stops, ROAD | {"oneway": oneway, "maxspeed": "36"}))
        for a, b in pairwise(stops):
            w = Geod(ellps="WGS84").inv(*nodes[a], *nodes[b])[2] / 10
            graph.add_weighted_edges_from(
                [(a, b, w)] * (oneway != "-1") + [(b, a, w)] * (oneway != "yes")
            )
    write_extract("t.osm.pbf", nodes, ways)
    root = next(stops[0] for stops, tags in ways if tags["oneway"] == "no")
    network = read_network("t.osm.pbf", root, closures=True)
    right, found = nx.single_source_dijkstra_path_length(graph, root), network.distances()
    assert found == pytest.approx({x: right[int(x)] for x in found}) and len(found) > 60
    for line, tail in zip(network.shapes(np.arange(len(network))), network.ends[0], strict=True):
        assert line.coords[0] == nodes[network.nodes[tail].as_py()]


def test_refusals(monkeypatch):
    def refused(file, message):
        with pytest.raises(InputError, match=message):
            read_network(file, 1, closures=True)

    write_extract("paths.osm.pbf", NODES, [([1, 2], {"highway": "path"})])
    refused("paths.osm.pbf", "no road that cars may use")
    write_extract("t.osm.pbf", NODES, [([1, 2], ROAD)])
    Path("cut.osm.pbf").write_bytes(Path("t.osm.pbf").read_bytes()[:-9])
    refused("cut.osm.pbf", "damaged or cut short")
    Path("e.osm").write_text('<osm version="0.6"><node id="x"/></osm>')
    refused("e.osm", "damaged or cut short")
    way = '<way id="1" {}><nd ref="-1"/><nd ref="2"/><tag k="highway" v="primary"/></way>'
    for action, message in (("", "negative ids"), ("action='delete'", "deleted in JOSM")):
        Path("e.osm").write_text(f'<osm version="0.6" generator="JOSM">{way.format(action)}</osm>')
        refused("e.osm", message)
    monkeypatch.setitem(sys.modules, "osmium", None)
    refused("t.osm.pbf", r"needs osmium.*srd-batch\[geo\]")
    monkeypatch.setattr(limits, "EXTRACT_BYTES", 100)
    refused("t.osm.pbf", "larger than the limit")
