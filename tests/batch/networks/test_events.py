"""Events: which links they hit, and what `evaluate` makes of them."""

import json
import math
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import pytest

from srd_batch import InputError, criticality, evaluate, read_network, read_tree
from srd_workers.core.model import evaluator
from tests import trip_oracle as oracle
from tests.instances import PAPER
from tests.trip_oracle import read, trip_town

# r ── a ── b, and a longer way from r to b. Each step east is 100 m, and c lies north of r.
LINKS = {
    "edge": ["ra", "ab", "rb", "rc"],
    "from": [*"rarr"],
    "to": [*"abbc"],
    "w": [1, 2, 5, 1],
    "street": ["High", "High", "Ring", "Dock"],
    "bridge": ["no", "yes", "yes", "no"],
}
_X, _Y = 385_000, 6_672_000
NODES = {
    "node": [*"rabc"],
    "x": _X + np.array([0, 100, 200, 0]),
    "y": _Y + np.array([0, 10, 0, 90]),
}
TOWN = {"root": "r", "closures": True, "cutoff": 20, "nodes": NODES, "crs": "EPSG:3067"}


def gains(events, **options):
    rows = evaluate(LINKS, events, **TOWN | options, bridges=events and "flooded").to_pylist()
    return {row["event"]: row["gain"] for row in rows}


def written(text, name="events.csv"):
    Path(name).write_text(text)
    return name


def test_a_row_has_all_the_columns_and_the_worst_comes_first():
    events = {
        "event": ["works", "flood", "flood"],
        "edge": ["ab", "ab", "rb"],
        "return_period": [None, 50, None],
    }
    assert evaluate(LINKS, events, **TOWN).to_pydict() == {
        "event": ["flood", "works"],
        "probability": [0.02, None],
        "edges_upgraded": [2, 1],
        "baseline_srd": [5, 5],
        "srd": [22, 7],
        "gain": [17, 2],
        "cut_off": [1, 0],
    }


@pytest.mark.parametrize(
    "text",
    [
        "event,edge\none,ab\ntwo,ra\ntwo,ab\ntwo,ab\n",
        "Closures in May\n\nScenario;From;To;Note\none;a;b;x\ntwo;r;a;\ntwo;a;b;\n",
        "event,Street,bridge\none,high,TRUE\ntwo,High,\n",
        "event,edge,parent,child,street\none,ab,,,\ntwo,,r,a,Ring\ntwo,,,,High\n",
    ],
)
def test_links_go_by_name_by_ends_or_by_labels(text):
    assert gains(written(text)) == {"one": 2, "two": 21}


def test_a_column_that_is_not_used_is_named_and_can_be_given_a_role(caplog):
    file = written("event,edge,delay factor\nx,ab,1.5\n")
    with pytest.raises(InputError, match="Is 'delay factor' the factor"):
        gains(file)
    assert gains(file, columns={"factor": None}) == {"x": 2}
    assert "not used: 'delay factor'" in caplog.text
    assert gains(file, columns={"factor": "delay factor"}) == {"x": 1}


def test_a_shapefile_keeps_its_probabilities_under_shortened_names():
    for column, value in (("return_period", 50), ("probability", 0.02)):
        layer = gpd.read_file(_layer(({"event": "x", column: value}, _box(150, 160))))
        with pytest.warns(Warning):
            layer.to_file("floods.shp")
        assert evaluate(LINKS, "floods.shp", **TOWN, bridges="flooded")[
            "probability"
        ].to_pylist() == [0.02]


def test_choices_of_links():
    events = {
        "one": {"street": "High", "w": {"above": 1}},
        "both": [{"edge": "ab"}, {"street": ["Ring"], "probability": "10%"}],
        "slow": {"street": "High", "factor": 1.5},
    }
    assert gains(events) == {"both": 17, "slow": 2, "one": 2}


def test_a_factor_slows_a_link_and_the_larger_of_two_moves_counts():
    text = "event,edge,factor\nslow,ab,1.5\ntwice,ab,1.25\ntwice,ab,1.5\nshut,ab,1.5\nshut,ab,\n"
    assert gains(written(text)) == {"shut": 2, "slow": 1, "twice": 1}


def test_a_two_way_link_is_hit_from_either_end_and_a_one_way_link_is_not():
    backwards = {"event": ["x"], "from": ["b"], "to": ["a"]}
    assert gains(backwards, undirected=True) == {"x": 2}
    with pytest.raises(InputError, match=r"no link has parent 'b', child 'a'\n.*own direction"):
        gains(backwards)


def _box(west, east, south=-20, north=20):
    corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    to_degrees = pyproj.Transformer.from_crs(3067, 4326, always_xy=True).transform
    return {"type": "Polygon", "coordinates": [[to_degrees(_X + x, _Y + y) for x, y in corners]]}


def _layer(*features):
    listed = [{"type": "Feature", "properties": x, "geometry": shape} for x, shape in features]
    return written(json.dumps({"type": "FeatureCollection", "features": listed}), "floods.geojson")


def test_polygons_in_another_system_hit_the_links_that_they_touch(caplog):
    layer = _layer(({"name": "east"}, _box(150, 160)), ({"name": "sea"}, _box(500, 600)))
    assert gains(layer) == {"east": 17, "sea": 0}
    assert "1 event hits no link: 'sea'" in caplog.text
    layer = _layer(({"RP": 10}, _box(150, 160, south=3)), ({"RP": 100}, _box(150, 160)))
    assert gains(layer) == {"1 in 100 years": 17, "1 in 10 years": 2}
    assert gains(_layer(({"id": 1}, _box(150, 160)), ({"id": 2}, _box(-5, 5, 50, 60)))) == {
        "floods": 36
    }
    with pytest.raises(InputError, match="nowhere near the links"):
        gains(_layer(({}, _box(90_000, 91_000))))
    with pytest.raises(InputError, match="the links have no coordinates"):
        gains(layer, nodes=None)


def test_a_link_that_is_not_raisable_is_spared_and_that_is_said(caplog):
    events = {"all": {"street": "High"}, "dock": {"street": "Dock", "factor": 3}}
    rows = evaluate(LINKS, events, **TOWN, raisable={"bridge": "yes"}).to_pylist()
    assert [(x["gain"], x["edges_upgraded"]) for x in rows] == [(2, 1), (0, 0)]
    assert "1 event hits only links that are spared, or stay as they are: 'dock'" in caplog.text


@pytest.mark.parametrize(
    ("events", "says"),
    [
        ("event,edge\nx,ab\nx,zz\n", "line 3: no link has edge 'zz'"),
        ("event,street\nx,Hihg\n", r"(?s)no link has street 'Hihg'.*Did you mean 'High'"),
        ("event,street,bridge\nx,Dock,yes\n", "but not on one link"),
        ("event,from,to\nx,a,\n", "line 2: it has only one end"),
        ('event,wkt\nx,"LINESTRING (0 0, 1 1)"\n', "polygons rather than points or lines"),
        ("event,edge\nx,\ny,ab\n", "line 2: it names no link"),
        ("event,edge\n,ab\n", "line 2: the event is missing"),
        ("event,road\nx,High\n", "nothing says which links are hit.*'street', 'bridge'"),
        ("event,edge,probability\nx,ab,5\n", "probability = 5 is out of range"),
        ("event,edge,probability\nx,ab,.5\nx,ra,.2\n", "0.2 here, and 0.5 above"),
        ("event,edge,probability,return_period\nx,ab,.5,2\n", "a probability and a return period"),
        ("event,edge,factor\nx,ab,0.5\n", "factor = 0.5 is out of range"),
        ({"x": {"street": "Hihg"}}, "the event 'x': no row has 'Hihg'.*Did you mean 'High'"),
        ({"x": {"stret": "High"}}, "the event 'x': no column 'stret'"),
        ({"x": {"probability": 1}}, "say which links it hits"),
        (None, "give --events FILE, or --hit"),
    ],
)
def test_faults(events, says):
    with pytest.raises(InputError, match=says):
        gains(written(events) if isinstance(events, str) else events)


def test_it_needs_a_root_or_trips():
    with pytest.raises(InputError, match=r"give --root NODE.*or --trips"):
        evaluate(LINKS, {"x": {"edge": "ab"}}, closures=True)


def test_on_fixed_routes_gains_add_up_and_a_ranking_can_be_read_back_as_events():
    fixed = read_network(
        {k: x for k, x in LINKS.items() if k != "edge"}, "r", fill={"u": "2*w", "c": 1}
    )
    for source in (read_tree(PAPER), fixed):
        ranked = criticality(source)
        (row,) = evaluate(
            source, ranked.append_column("event", [["all"] * len(ranked)])
        ).to_pylist()
        assert row["srd"] == source.upper_srd
    (row,) = evaluate(fixed, {"unused": {"street": "Ring"}}).to_pylist()
    assert (row["edges_upgraded"], row["gain"]) == (1, 0)


def test_other_questions():
    events = {"x": {"street": ["High", "Dock"]}}
    (row,) = evaluate(LINKS, events, **TOWN, measure="shortest").to_pylist()
    assert (row["baseline_shortest"], row["shortest"], row["gain"], row["srd"]) == (1, 5, 4, 45)
    lower = {"root": "r", "routes": "fixed", "direction": "lower", "fill": {"l": "0.5*w"}}
    assert evaluate(LINKS, events, **lower)["srd"].to_pylist() == [2.5]


@pytest.mark.parametrize("seed", range(4))
def test_random_events_against_networkx_however_the_work_is_sliced(seed, monkeypatch):
    case, draw = trip_town(seed) | {"cutoff": 60}, np.random.default_rng(seed)
    if seed % 2:  # one origin is sliced by events
        case["trips"] = [x for x in case["trips"] if x["origin"] == case["trips"][0]["origin"]]
    rows, weights = [], {}
    for event in map(str, range(30)):
        for i in draw.choice(len(case["links"]), draw.integers(1, 12), replace=False).tolist():
            link, factor = case["links"][i], draw.choice([None, None, 1.5, 4])
            rows.append({"event": event, "from": link["from"], "to": link["to"], "factor": factor})
            weights.setdefault(event, {})[i] = factor * link["w"] if factor else math.inf
    monkeypatch.setattr(evaluator, "SLICE_SECONDS", 1e-4)
    found = evaluate(read(case, closures=True), rows).to_pylist()
    assert len(found) == 30
    for row in found:
        own = weights[row["event"]]
        assert row["srd"] == pytest.approx(oracle.srd(case, own), rel=1e-12)
        assert (row["cut_off"], row["edges_upgraded"]) == (oracle.cut_off(case, own), len(own))
