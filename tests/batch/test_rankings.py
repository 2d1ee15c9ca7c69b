"""The table `criticality` in a study, and the command `rank`."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from srd_batch import InputError, criticality, run, solve
from srd_batch.cli.details import print_details
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.solving.ranking import rank
from tests.instances import FIRE_STATION, PAPER, PLACES, ROADS, part_stamps
from tests.processes import cli

CLOSED = {"path": str(ROADS), "root": FIRE_STATION, "nodes": str(PLACES), "closures": True}
FLAGS = [ROADS, "--closures", "--root", FIRE_STATION, "--nodes", PLACES, "--cutoff", 600]
NUMBERS = ["traffic", "gain", "cut_off", "delayed", "detour"]
NOISE = {"samples": 2, "w": {"lognormal": 0.3}}


def test_a_ranking_needs_no_grid_and_has_each_sample():
    study = {"trees": {"city": CLOSED}, "outputs": "criticality", "uncertainty": NOISE}
    with run(study, "out").results as results:
        names = results.table("criticality").column_names
        assert names == ["tree", "sample", "edge", "parent", "child", "labels", *NUMBERS]
        for sample in range(3):
            stored = results.table("criticality", ["edge", *NUMBERS], sample=sample)
            expected = criticality(results.tree(sample=sample)).select(["edge", *NUMBERS])
            assert stored["gain"] == expected["gain"]
            assert stored.sort_by("edge") == expected.sort_by("edge")
    assert "0 faults" in cli("verify", "out").stdout
    assert "Eerikinkatu" in cli("show", "out").stdout
    assert len(cli("show", "out", "--csv", "-", "--sample", 0).stdout.splitlines()) == 1 + 2126


def test_an_update_keeps_a_ranking_that_still_holds():
    study = {"trees": {"city": CLOSED}, "outputs": ["criticality"], "uncertainty": NOISE}
    run(study, "out")
    before = part_stamps("out")
    more = study | {"uncertainty": NOISE | {"samples": 3}}
    assert run(more, "out", update=True).manifest.rows("criticality") == 4 * 2126
    assert before.items() <= part_stamps("out").items()

    changed = more | {"trees": {"city": CLOSED | {"cutoff": 1000}}}
    with run(changed, "out", update=True).results as results:
        assert results.table("criticality", sample=0)["gain"][0].as_py() > 6 * 800
    next(Path("out/criticality").iterdir()).unlink()
    assert run(changed, "out").manifest.rows("criticality") == 4 * 2126


def test_through_ray_beside_a_grid_with_units_and_protection(cluster):
    grid = {"N": [1, 2], "protect": [0, 1]}
    study = {"trees": {"city": CLOSED, "tree": str(PAPER)}, "upgrade": "roads", "grid": grid}
    study["outputs"] = ["results", "criticality"]
    with run(study, "out", address=cluster.address).results as results:
        for tree in ("city", "tree"):
            ranked = results.table("criticality", tree=tree)
            assert ranked.column_names == ["tree", "sample", "unit", "labels", *NUMBERS[:4]]
            worst = results.table(tree=tree, N=1)["gain"].to_pylist()
            assert worst == pytest.approx(ranked["gain"].to_pylist()[:2], rel=1e-12)


def test_show_says_how_much_worse_the_worst_together_are(capsys):
    """Two equal bridges lead to a town of 10. Two dead ends serve 1 each, and one is in pieces."""
    links = {"from": [*"rrrra"], "to": [*"ttabc"], "w": [1] * 5}
    nodes = {"node": [*"tbc"], "demand": [10, 1, 1], "x": [0, 1, 2], "y": [0, 1, 0]}
    Path("links.json").write_text(json.dumps(links))
    Path("nodes.json").write_text(json.dumps(nodes))
    source = {"path": "links.json", "nodes": "nodes.json", "root": "r", "closures": True}
    study = {"trees": source | {"cutoff": 101}, "grid": {"N": [1, 2]}}
    with run(study | {"outputs": ["results", "criticality"]}, "out").results as results:
        print_details(results, {})
    said = capsys.readouterr().out
    assert "Of the 5 links that can be closed, 3 can cut off some demand alone, and 0 can" in said
    assert "The worst 2 links together add 1,000. That is 5.03 times what the first 2" in said
    assert "add together (199; one at a time, they add 199 in all)" in said
    assert "counts at the cutoff of 101" in said


def test_show_draws_the_ranking():
    study = {"trees": {"city": CLOSED | {"cutoff": 600}}, "grid": {"N": 2}, "upgrade": "roads"}
    with run(study | {"outputs": ["results", "criticality"]}, "out").results as results:
        gains = dict(results.sql("SELECT unit, gain FROM criticality").to_pandas().to_numpy())
    said = cli("show", "out", "--geo", "ranked.geojson").stdout
    assert "cutoff of 600" in said and "The worst 2 roads together add 37,926.1" in said
    features = json.loads(Path("ranked.geojson").read_text())["features"]
    assert len(features) == 2126 and all(x["geometry"] for x in features)
    for about in (feature["properties"] for feature in features):
        assert (about["gain"], about["cutoff"]) == (gains[about["unit"]], 600)


def test_rank_prints_and_writes():
    done = cli("rank", *FLAGS, "--csv", "all.csv", "--geo", "all.geojson", "--map", "all.html")
    assert "counts at the cutoff of 600" in done.stdout and "--top N shows more" in done.stdout
    assert "--upgrade roads" in done.stdout
    with Path("all.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    features = json.loads(Path("all.geojson").read_text())["features"]
    assert len(rows) == len(features) == 2126
    assert features[0]["properties"]["street"] == rows[0]["street"]
    top = json.loads(cli("rank", *FLAGS, "--top", 3, "--json").stdout)
    assert top["cutoff"] == 600 and [x["gain"] for x in top["criticality"]] == [
        float(row["gain"]) for row in rows[:3]
    ]
    assert "exists already" in cli("rank", *FLAGS, "--map", "all.html", status=2).stderr
    assert "no coordinates" in cli("rank", PAPER, "--map", "tree.html", status=2).stderr


def test_with_no_root_there_is_just_the_detour(caplog):
    links = {"from": [*"abcc"], "to": [*"bcad"], "w": [1, 2, 4, 1], "street": [*"WXYZ"]}
    rows = criticality(links, undirected=True).to_pydict()
    assert list(rows) == ["edge", "parent", "child", "detour", "street"]
    assert (rows["street"], rows["detour"]) == ([*"ZWXY"], [None, 6, 5, 3])
    assert "give --root" in caplog.text
    assert criticality(links, undirected=False)["detour"].to_pylist() == [None] * 4
    with pytest.raises(InputError, match=r"no detour.* --undirected .* --directed"):
        criticality(links)
    for asked in ({"upgrade": "roads"}, {"cutoff": 5}, {"routes": "fixed"}):
        with pytest.raises(InputError, match="--root"):
            criticality(links, **asked)


def test_a_mesh_diverts_unless_it_is_told_not_to(caplog):
    links = {"from": [*"rra"], "to": [*"abb"], "w": [1, 3, 1], "u": 10}
    assert criticality(links, root="r")["gain"].to_pylist() == [10, 1, 0]
    assert "traffic diverts" in caplog.text
    assert criticality(links, root="r", routes="fixed")["gain"].to_pylist() == [18, 9]
    with pytest.raises(InputError, match="--closures"):
        criticality({x: links[x] for x in ("from", "to", "w")}, root="r")


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"u": [0.5, 3, 2]}, {}, "u = 0.5 is below w = 1"),
        ({"u": [None, 3, 2]}, {}, "u is missing"),
        ({}, {"root": "r", "cutoff": 1000}, "only with `routes: divert`"),
    ],
)
def test_a_faulty_tree_is_not_taken_for_a_network(changes, options, message):
    links = {"from": [*"rar"], "to": [*"abc"], "w": [1, 1, 2], "u": [5, 3, 2]}
    with pytest.raises(InputError, match=message):
        criticality(links | changes, **options)


def test_rank_and_solve_agree_on_what_is_cut_off_at_the_cutoff():
    """The detour of 0.2 + 0.7 is the cutoff of 0.9, but for rounding."""
    links = {"from": [*"rra"], "to": [*"bab"], "w": [0.3, 0.2, 0.7]}
    options = {"root": "r", "closures": True, "cutoff": 0.9, "raisable": {"from": "r", "to": "b"}}
    (row,) = criticality(links, **options).to_pylist()
    assert (row["cut_off"], row["delayed"]) == (solve(links, N=1, **options).cut_off, 0) == (1, 0)


def test_a_link_that_is_longer_than_the_cutoff_is_ranked_too():
    links = {"from": [*"rar"], "to": [*"abb"], "w": [1, 1, 7]}
    assert criticality(links, root="r", closures=True, cutoff=6)["gain"].to_pylist() == [9, 4, 0]


@pytest.mark.parametrize(
    ("stated", "columns", "gains"),
    [
        ({"oneway": "yes"}, {}, [29, 4, 0]),  # no route leads to b
        ({"way": "yes"}, {"oneway": "way"}, [29, 4, 0]),
        ({"oneway": "no"}, {}, [58, 4, 3]),  # a is a destination too
        ({"oneway": "yes"}, {"oneway": "none"}, [29, 4, 3]),
        ({}, {}, [29, 4, 3]),
    ],
)
def test_links_that_state_their_directions_are_no_tree(stated, columns, gains, caplog):
    links = {"from": [*"rbr"], "to": [*"aac"], "w": [1, 2, 5], "u": [30, 5, 9]} | stated
    assert criticality(links, root="r", columns=columns)["gain"].to_pylist() == gains
    is_tree = gains == [29, 4, 3]
    assert ("read as a tree" in caplog.text) == is_tree != ("traffic diverts" in caplog.text)


@pytest.mark.parametrize("label", [{"oneway": "FT"}, {"bridge": "yes"}])
def test_a_link_is_not_called_by_a_label_that_is_no_name(label):
    links = {"from": [*"rra"], "to": [*"abb"], "w": [1, 5, 2]} | label
    found = rank(links, parse_question(), {"root": "r", "closures": True})
    assert found.subject.titles.of(np.arange(1))[0].title == "r→a"
