"""`init FILE` writes a study that runs, and says what it has assumed."""

import json
import shutil
from pathlib import Path

import pytest

from srd_batch import Study, criticality, run
from srd_batch.study import first_study
from tests.instances import FIRE_STATION, PAPER, PLACES, ROADS
from tests.processes import cli

RING = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("c", "e")]


def write_ring(header, name="ring.csv"):
    rows = (f"{a},{b},{i + 1}" for i, (a, b) in enumerate(RING))
    Path(name).write_text("\n".join([f"from,to,{header}", *rows]))
    return name


def source_of(study="study.yaml"):
    (source,) = Study.load(study).trees.values()
    return source.model_dump(exclude_none=True, exclude={"path"})


def test_a_bare_table_of_links():
    said = cli("init", write_ring("Travel time (min)", "my: #1 ring.csv")).stdout
    assert "a network of 5 links and 5 nodes, with no coordinates" in said
    guessed = {"columns": {"w": "Travel time (min)"}, "undirected": True, "trips": "all"}
    assert source_of() == guessed | {"closures": True}
    assert all(f"  {key}: " in said for key in guessed)
    assert Path("study.yaml").read_text().count("# Assumed.") == 3
    cli("run", "--out", "out")
    # Closing c–e cuts off e's trips to and from the four others.
    assert "closing it cuts off 8 of the 20 trips" in (shown := cli("show", "out").stdout)
    assert "minutes on average" in shown


def test_a_layer_goes_by_its_lengths_and_paths_are_seen_from_the_study():
    at = {
        "a": [24, 60],
        "b": [24.01, 60],
        "c": [24.01, 60.01],
        "d": [24, 60.01],
        "e": [24.02, 60.01],
    }
    shapes = [{"type": "LineString", "coordinates": [at[a], at[b]]} for a, b in RING]
    features = [{"type": "Feature", "properties": {}, "geometry": x} for x in shapes]
    Path("roads.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    cli("init", "roads.geojson", "--out", "deep/down/s.yaml", "--measured-in", "demand=lorries")
    study = Study.load("deep/down/s.yaml")
    assert source_of("deep/down/s.yaml")["fill"] == {"w": "length"}
    assert study.measured_in.words == ("metres", "", "lorries")
    rows = run(study, "out", inline=True).results.table("criticality")
    given = {"fill": {"w": "length"}, "undirected": True, "closures": True, "trips": "all"}
    expected = criticality("roads.geojson", **given)
    assert sorted(rows["gain"].to_pylist()) == pytest.approx(sorted(expected["gain"].to_pylist()))


def test_what_the_user_says_is_kept():
    flags = ["--root", FIRE_STATION, "--nodes", PLACES, "--routes", "divert"]
    said = cli("init", ROADS, *flags, "--raisable", "street!=Korkeavuorenkatu").stdout
    assert (
        said.count("\n  ") == 1
        and "upgrade: roads" in said
        and source_of().keys() == {"root", "nodes", "routes", "raisable"}
    )
    assert Study.load("study.yaml").tree().baseline_srd == pytest.approx(8873.904)


def test_a_tree_gets_the_papers_sweep():
    shutil.copy(PAPER, "mine.csv")
    assert "a tree of 19 edges" in cli("init", "mine.csv").stdout and source_of() == {}
    assert run("study.yaml").results.table(norm="linf", N="all", K="100%")["srd"][0].as_py() == 939
    Path("bare.csv").write_text("parent,child,w\nr,a,1\na,b,2")
    assert "has no u, so this one is made up" in cli("init", "bare.csv", "-o", "bare.yaml").stdout
    assert Study.load("bare.yaml").tree().upper_srd == 9


def test_a_large_network_gets_a_central_root(monkeypatch):
    monkeypatch.setattr(first_study, "_MOST_ZONES", 4)
    draft, network = first_study.draft_for(write_ring("w"), {}, {})
    assert network.roots == ["c"] and "root" in draft.why


def test_bad_input_writes_nothing():
    for arguments, error in (
        (["absent.gpkg"], "absent.gpkg"),
        ([write_ring("colour")], "no column for w"),
        (["ring.csv", "--column", "w=colour", "--root", "z"], "'z'"),
        (["--closures"], "a file of your own"),
        (["ring.csv", "--city"], "writes an example"),
    ):
        assert error in cli("init", *arguments, status=2).stderr
    assert [x.name for x in Path().iterdir()] == ["ring.csv"]
    Path("study.yaml").write_text("mine")
    assert "Next: srd-batch run ring.yaml" in cli("init", write_ring("w")).stdout
    assert "there already" in cli("init", "ring.csv", status=2).stderr
    assert Path("study.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("columns", "taken"),
    [
        ({"diameter": 1, "length": 2}, "length"),
        ({"lifetime_years": 1, "length_m": 2}, "length_m"),
        ({"district": 1, "km": 2}, "km"),
        ({"update_time": 1, "Shape_Leng": 2}, "Shape_Leng"),
        ({"time": "morning", "distance": 2}, "distance"),
        ({"length": 1, "travelTime": 2}, "travelTime"),
    ],
)
def test_the_column_that_is_taken_for_w(columns, taken):
    rows = [["from", "to", *columns], *([*ends, *map(str, columns.values())] for ends in RING)]
    Path("links.csv").write_text("\n".join(map(",".join, rows)))
    assert first_study.draft_for("links.csv", {}, {})[0].keys["columns"] == {"w": taken}


@pytest.mark.parametrize(
    ("header", "flags", "today"),
    [
        ("capacity", ["--measure", "flow", "--root", "a", "--to", "e"], "through is 1."),
        ("km", ["--measure", "spanning"], "connected is 11 km."),
        ("w", ["--measure", "shortest", "--root", "a", "--to", "e"], "destination is 8."),
    ],
)
def test_other_measures(header, flags, today):
    cli("init", write_ring(header), *flags)
    assert today in cli("show", run("study.yaml", inline=True).out).stdout
