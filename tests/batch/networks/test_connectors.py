"""How zones and places join the network, and routes that run to the roots."""

import networkx as nx
import numpy as np
import pytest
import shapely

from srd_batch import InputError, Study, criticality, evaluate, read_network, run, solve
from srd_batch.networks.places.connectors import _meshes
from tests.batch.inputs.as_kept import G, answer, files, ranking, today, write  # noqa: F401

T = "ring.csv --closures --cutoff 100 --trips"
CENTROIDS = "centroid-link.csv --nodes centroid-node.csv --closures --cutoff 100 --column w=length"
STUB = "stub.geojson --undirected --closures --trips stub-od.csv --nodes stub-zones.geojson"
STUB += " --fill w=length --upgrade roads"
ISLAND = "island.csv --crs EPSG:32633 --undirected --closures --fill w=length --cutoff 5000"
ISLAND += " --root island-clinics.csv --nodes island-homes.csv"
FLOW = "--measure flow --closures"


@pytest.mark.parametrize(
    ("source", "level"),
    [
        (f"{T} od-zeros.csv --nodes zones-many.csv", 80),
        (f"{T} od-zeros.csv --nodes zones-many.csv --column zone=none", 10),
        (f"{T} od-zeros.csv --nodes zones-zeros.csv", 110),
        (f"{T} od-geoid.csv --nodes zones-geoid.csv", 10),
        (f"{T} od-zeros.csv --nodes namesakes.csv", 10),
        (f"{CENTROIDS} --trips od-zeros.csv", 52),
        (f"{CENTROIDS} --trips od-zeros.csv --column centroid=none", 4),
        (f"{CENTROIDS} --trips all", 2 * (5.2 + 0.2 + 0.2)),
        (f"{T} od.csv --nodes all-centroids.csv", 30),
        (ISLAND, 5002),
        (f"{ISLAND} --attach links", 5502.2),
        (f"pipes.csv --root well --root lake --nodes supply.csv {FLOW}", 15),
        (f"pipes.csv --root well --root lake --nodes supply.csv {FLOW} --column supply=none", 80),
        (f"rate-zero.csv --root 1 --to 3 --undirected --column w=RATE_A {FLOW}", 70),
        (f"rate-zero.csv --root 1 --to 3 {FLOW}", 70),
        ("from-0.tntp --closures --trips all", 3),
        ("from-100.tntp --closures --trips all", 3),
    ],
)
def test_today(source, level):
    write(namesakes_csv="node_id,zone_id\n1,1\n2,2\n3,2\n4,1\n")
    write(**{"all-centroids_csv": "node_id,is_centroid\n1,1\n2,1\n3,1\n4,1\n"})
    for n in (0, 100):
        links = (f"{n + a} {n + b} 9 9 {w} ;\n" for a, b, w in ((0, 1, 1), (1, 2, 1), (2, 0, 1)))
        write(**{f"from-{n}_tntp": "<NUMBER OF ZONES> 2\n<END OF METADATA>\n" + "".join(links)})
    assert today(source) == level


def test_no_plan_moves_a_supply():
    found = ranking(f"pipes.csv --root well --root lake --nodes supply.csv {FLOW}")
    assert found == {"lake→town": 10, "well→town": 5}


def test_a_cul_de_sac_cuts_off_no_zone():
    rows = answer(f"rank {STUB}")["criticality"]
    assert not any(row["cut_off"] for row in rows)
    assert {"West", "East"}.isdisjoint(
        row["unit"].split(" ")[0] for row in rows if "(" not in row["unit"]
    )
    (first, *_) = answer(f"rank {STUB} --connectors 0")["criticality"]
    assert first["cut_off"] == 10_000
    plan = answer(f"solve {STUB} -N 2")
    assert plan["cut_off"] == 10_000 and "North Bridge" in str(plan) and "South Bridge" in str(plan)


def grid_town(**options):
    """Four by two blocks of 100 m, and a lane to a village at x = 900."""
    streets = [*nx.grid_2d_graph(5, 3).edges, ((4, 1), (9, 1))]
    lines = [shapely.LineString(np.array(x) * 100 + (5e5, 6e6)).wkt for x in streets]
    return read_network(
        {"w": 1, "geometry": lines}, closures=True, crs="EPSG:3067", cutoff=99, **options
    )


def boxes(**spans):
    shapes = [shapely.box(5e5 + a, 6e6 - 10, 5e5 + b, 6e6 + 210).wkt for a, b in spans.values()]
    return {"zone": [*spans], "geometry": shapes}


def test_no_route_passes_a_zone_and_a_village_keeps_its_one_road():
    zones = boxes(west=(-10, 10), middle=(90, 310), village=(800, 1000))
    trips = {"origin": ["west", "middle"], "destination": ["village", "west"], "trips": [1, 1]}
    network = grid_town(nodes=zones, trips=trips, connectors=9)
    assert sorted(network.trips()["distance"].to_pylist()) == [1, 5]
    first = criticality(network).to_pylist()[0]
    assert (first["cut_off"], first["gain"]) == (1, 94)


def test_a_point_gets_connectors_when_asked():
    depot = {"root": "499990 5999990", "destinations": "500900 6000100", "connectors": 2}
    assert grid_town(**depot | {"connectors": 0}).baseline_srd == 6
    network = grid_town(**depot, attach_within=200)
    assert network.baseline_srd == 5
    assert criticality(network)["cut_off"].to_pylist().count(1) == 1  # the lane


@pytest.mark.parametrize("seed", range(5))
def test_meshes_are_what_no_bridge_parts(seed):
    graph = nx.gnm_random_graph(60, 62, seed)
    mesh = _meshes(*np.sort([*graph.edges], axis=1).T, 60)
    graph.remove_edges_from([*nx.bridges(graph)])
    found = {frozenset(np.flatnonzero(mesh == x).tolist()) for x in mesh}
    assert found == {*map(frozenset, nx.connected_components(graph))}


@pytest.mark.parametrize("routes", ["divert", "fixed"])
@pytest.mark.parametrize("seed", range(3))
def test_routes_towards_the_root_are_those_of_networkx(seed, routes):
    graph = nx.gnm_random_graph(12, 50, seed, directed=True)
    random = np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {x: random.uniform(1, 9) for x in graph.edges}, "w")
    fill = {"u": "w+1000", "c": 1}
    network = read_network(graph, 0, towards=True, routes=routes, fill=fill)
    to_root = nx.shortest_path_length(graph, target=0, weight="w")
    assert network.distances() == pytest.approx({str(x): d for x, d in to_root.items() if x})
    tail, head = nx.shortest_path(graph, 5, 0, "w")[-2:]
    gain = evaluate(network, {"parent": [tail], "child": [head]})["gain"][0].as_py()
    graph.edges[tail, head]["w"] += 1000
    after = nx.shortest_path_length(graph, target=0, weight="w")
    assert (
        gain >= 1000
        if routes == "fixed"
        else gain == pytest.approx(sum(after.values()) - sum(to_root.values()))
    )


def test_links_keep_their_own_direction_towards_the_root():
    source = {"root": 1, "closures": True, "cutoff": 100, "towards": True}
    assert ranking("ring.csv --closures --cutoff 100 --root 1 --towards") == {
        "4→1": 266,
        "3→4": 174,
        "2→3": 86,
        "1→2": 0,
    }
    assert solve("ring.csv", N=1, upgrade="nodes", **source).plan["parent"].to_pylist() == ["4"]
    study = Study(
        networks={"path": "ring.csv", **source}, grid={"N": 1}, outputs=["results", "plans"]
    )
    results = run(study, "out", inline=True).results
    assert results.table("links")["parent"].to_pylist() == [*"1234"]
    assert results.table("plans")["edge"].to_pylist() == ["4→1"]
    assert (
        results.inputs.posed("ring").source.full_hash
        == study.posed(*study.variants()).source.full_hash
    )
    with pytest.raises(InputError, match="Leave out `towards`"):
        read_network("ring.csv", trips="od.csv", towards=True)


def test_a_zone_passes_over_a_one_way_stub():
    rows = [("0 0, 100 0", "no"), ("100 0, 200 0", "no"), ("200 0, 200 50", "yes")]
    links = {"w": 1, "oneway": [x for _, x in rows]}
    links["geometry"] = [f"LINESTRING ({line})" for line, _ in rows]
    zones = {"zone": ["A", "B"], "x": [0, 205], "y": [5, 45]}
    trips = {"origin": ["A", "B"], "destination": ["B", "A"]}
    network = read_network(links, nodes=zones, trips=trips, closures=True, crs="EPSG:3067")
    assert network.trips()["distance"].to_pylist() == [2, 2]


def test_zones_that_are_drawn_along_a_street_share_no_junction():
    zones, trips = (
        boxes(west=(0, 100), east=(100, 200)),
        {"origin": ["west"], "destination": ["east"]},
    )
    assert grid_town(nodes=zones, trips=trips).baseline_srd == 1


def test_a_share_of_no_limit_is_no_limit():
    write(half_csv="from,to,factor\n1,2,0.01\n")
    (row,) = answer(f"evaluate rate-zero.csv --root 1 --to 3 {FLOW} --events half.csv")["events"]
    assert row["flow"] == 70
