"""Links and roads are told by the streets that cross theirs."""

import numpy as np

from srd_batch import read_network
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.networks.posed import pose
from srd_batch.networks.titles import Titles, in_a_sentence
from tests.instances import FIRE_STATION, ROADS

# High Street runs a–b–c–d. Mill Lane meets it at a, Quay Street at c, and an unnamed lane at c too.
LINKS = {
    "from": [*"abcaacc"],
    "to": [*"bcdmnqx"],
    "street": [*["High Street (A1)"] * 3, "Mill Lane", "Mill Lane", "Quay Street", ""],
    "w": [1] * 7,
}


def titles(upgrade, positions):
    network = read_network(LINKS, "m", closures=True, undirected=True)
    found = Titles(pose(network, parse_question("srd", upgrade))).of(np.array(positions))
    return [x.title for x in found]


def test_a_link_has_its_id_only_where_another_looks_alike():
    between = "High Street (A1) (between Mill Lane and Quay Street"
    assert titles("edges", [0, 2, 6]) == [
        f"{between})",
        "High Street (A1) (near Quay Street)",
        "c→x",
    ]
    assert titles("edges", [0, 1]) == [f"{between}, b)", f"{between}, c)"]


def test_a_road_is_told_by_what_meets_its_ends():
    assert titles("roads", [0, 4, 5]) == [
        "High Street (A1) (between Mill Lane and Quay Street)",
        "Quay Street (near High Street (A1))",
        "c – x",
    ]


def test_a_bare_id_is_told_for_what_it_is():
    said = [in_a_sentence(x, "road") for x in ("e1", "12 – 40", "Kaivokatu", "High Street (3)")]
    assert said == ["road e1", "road 12 – 40", "Kaivokatu", "High Street (3)"]


def test_a_long_id_gives_way_to_a_running_number():
    links = LINKS | {"edge": [f"{i}" * 30 for i in range(7)]}
    posed = pose(
        read_network(links, "m", closures=True, undirected=True), parse_question("srd", None)
    )
    assert [x.title[-5:] for x in Titles(posed).of(np.arange(2))] == [", #1)", ", #2)"]


def test_a_road_has_the_same_title_alone_as_beside_its_twin():
    network = read_network(ROADS, FIRE_STATION, closures=True)
    posed = pose(network, parse_question("srd", "roads"))
    every = [x.title for x in Titles(posed).of(np.arange(len(posed)))]
    twins = [i for i, title in enumerate(every) if title.endswith("#2)")]
    assert twins and len({*every}) == len(every)
    assert all(Titles(posed).of(np.array([i]))[0].title == every[i] for i in twins[:5])


def test_a_place_is_told_by_its_name_or_its_corner_and_not_by_coordinates():
    lines = ["LINESTRING (0 0, 100.5 0)", "LINESTRING (100.5 0, 100.5 100.5)"]
    layer = {"name": ["High Street", "Mill Lane"], "geometry": lines, "w": 1}
    homes = {"node": ["100.5 100.5"], "name": ["School"], "demand": [1]}
    network = read_network(layer, "0 0", closures=True, undirected=True, nodes=homes)
    named = Titles(pose(network, parse_question("srd", None))).of_nodes(np.arange(3))
    assert sorted(named) == ["0 0 (High Street)", "High Street/Mill Lane", "School (Mill Lane)"]
