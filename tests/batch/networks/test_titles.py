"""Links and roads are told by the streets that cross theirs."""

from srd_batch import read_network
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.networks.posed import pose
from srd_batch.networks.titles import in_a_sentence, item_titles

# High Street runs a–b–c–d. Mill Lane meets it at a, Quay Street at c, and an unnamed lane at c too.
LINKS = {
    "from": [*"abcaacc"],
    "to": [*"bcdmnqx"],
    "street": [*["High Street (A1)"] * 3, "Mill Lane", "Mill Lane", "Quay Street", ""],
    "w": [1] * 7,
}


def titles(upgrade, positions):
    network = read_network(LINKS, "m", closures=True, undirected=True)
    found = item_titles(pose(network, parse_question("srd", upgrade)), positions)
    return [x.title for x in found.values()]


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
    assert [x.title[-5:] for x in item_titles(posed, [0, 1]).values()] == [", #1)", ", #2)"]
