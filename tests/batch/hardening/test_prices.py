"""How prices, days and money are read, and what is refused."""

import json
from pathlib import Path

import pytest

import srd_batch as srd

TREE = {"parent": [*"raa"], "child": [*"abc"], "w": [1, 2, 3], "u": [2, 5, 4], "c": [1, 1, 1]}
STORM = {"event": ["storm"] * 2, "edge": [*"ab"], "probability": [0.5, None]}


def prices(links, events="each", **options):
    found = srd.harden(links, events, B="100%", **options).hardened
    return dict(zip(found["edge"].to_pylist(), found["cost"].to_pylist(), strict=True))


def test_a_loss_is_days_times_money_times_gain_plus_repairs():
    tree, storm = TREE | {"repair": [7, None, 100]}, STORM | {"days": [None, 3]}
    (row,) = srd.evaluate(tree, storm, money={"per_w": 2, "per_day": "10"}).to_pylist()
    assert (row["gain"], row["days"], row["repair"], row["loss"]) == (5, 3, 7, 3 * 20 * 5 + 7)
    assert "loss" not in srd.evaluate(TREE, STORM).column_names


def test_the_worst_event_is_the_one_that_loses_most():
    events = {"event": ["short", "long"], "edge": [*"bc"], "duration_days": [1, 14]}
    assert srd.evaluate(TREE, events)["event"].to_pylist() == ["long", "short"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("parent;child;w;u;H (euros);probability\nr;a;1,5;2;1.200,5;5%\n", {}),
        (
            "parent,child,w,u,price,p\nr,a,1,2,1200.5,0.05\n",
            {"columns": {"h": "price", "probability": "p"}},
        ),
        ("parent,child,w,u,km\nr,a,1,2,2\n", {"fill": {"h": "600*km+0.5", "probability": "5%"}}),
        (
            "parent,child,w,u,h,km\nr,a,1,2,,2\n",
            {"fill": {"h": "600.25*km", "probability": "h/1e5"}},
        ),
        ("parent,child,w,u,h,probability\nr,a,1,2,,0.1\n", {"fill": {"h": 1200.5}}),
    ],
)
def test_prices_are_read_as_people_save_them(text, options):
    Path("tree.csv").write_text(text)
    assert prices("tree.csv", **options) == {"a": 1200.5}


@pytest.mark.parametrize(("cell", "said"), [("", "empty"), ("high", "no number"), ("-3", "-3")])
def test_a_faulty_price_is_refused_only_where_it_is_used(cell, said):
    tree = TREE | {"h": ["1", cell, cell]}
    assert srd.solve(tree, K=1).gain == 4 and len(srd.evaluate(tree, STORM)) == 1
    with pytest.raises(srd.InputError, match=f"h is {said} for the link 'b'\\. "):
        srd.harden(tree, STORM)
    assert prices(tree, STORM, columns={"h": None}) == {"a": 1, "b": 1}


def test_a_line_that_is_cut_shares_its_prices_by_length():
    lines = [[[0, 0], [1, 0], [4, 0]], [[1, 0], [1, 2]]]
    about = {"w": 1, "u": 2, "h": 8, "probability": 0.4, "days": 3}
    features = [
        {
            "type": "Feature",
            "properties": about,
            "geometry": {"type": "LineString", "coordinates": x},
        }
        for x in lines
    ]
    Path("lines.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    options = {"root": "0,0", "crs": "EPSG:3067", "undirected": True, "routes": "divert"}
    assert sorted(prices("lines.geojson", **options).values()) == pytest.approx([2, 6, 8])
    rows = srd.evaluate("lines.geojson", "each", **options)
    assert sorted(rows["probability"].to_pylist()) == pytest.approx([0.1, 0.3, 0.4])
    assert rows["days"].to_pylist() == [3, 3, 3]


def test_a_unit_fails_as_often_as_its_links_together():
    tree = TREE | {"street": [*"XXY"], "probability": [1.5, 0.5, 0.1], "days": [1, 5, 1]}
    found = srd.harden(tree, "each", B=1, upgrade={"by": "street"})
    assert found.baseline_loss == pytest.approx(2 * 2 * 5 + 0.1) and found.loss == pytest.approx(20)
    assert srd.harden(tree, "each", B=2, upgrade={"by": "street"}).loss == pytest.approx(0.1)


def test_money_needs_a_stated_cutoff_only_if_something_is_cut_off():
    links = {"from": [*"rra"], "to": [*"abb"], "w": [1, 5, 2]}
    options = {"root": "r", "closures": True, "money": {"per_w": 2}}
    assert srd.evaluate(links, {"parent": ["a"], "child": ["b"]}, **options)["loss"][0].as_py() == 4
    with pytest.raises(srd.InputError, match="rests on the cutoff"):
        srd.evaluate(links, {"parent": ["r"], "child": ["a"]}, **options)


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({}, "Say what to harden against"),
        ({"events": "each"}, "needs to know how often"),
        ({"events": {"edge": ["a"]}}, "say how likely they are"),
        ({"events": STORM | {"Duration": [2, 2]}}, "Is 'Duration' the days"),
        ({"events": STORM, "N": 1}, "has no events"),
        ({"events": STORM, "norm": "l1"}, "is for the worst case"),
        ({"events": STORM, "B": -1}, "B"),
        ({"events": STORM, "direction": "lower"}, "guards against harm"),
        ({"D": 20}, "Give a budget B"),
        ({"events": STORM, "money": {"discount": "3%"}}, "Give `years` too"),
        ({"events": STORM, "money": {"years": 9, "discount": 3}}, "Write 3% as 3%"),
        ({"events": STORM, "money": {"per_hour": 3}}, "per_hour"),
    ],
)
def test_what_cannot_be_answered_is_refused(asked, said):
    with pytest.raises(srd.InputError, match=said):
        srd.harden(TREE, **asked)
