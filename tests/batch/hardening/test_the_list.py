"""The list on the screen, in files and on a page."""

import csv
import json
from pathlib import Path

import pytest

from srd_batch import run
from tests.fleets import write_rows
from tests.processes import cli

HOSTILE = "=HYPERLINK(1)<img src=x onerror=alert(1)>"
MONEY = ["--money", "per_w=100", "--money", "years=10", "--money", "unit=euros"]


def feeder():
    """Each line saves 10 a year, and they cost 0, 20, 50 and 500."""
    lines = [
        {
            "parent": "s",
            "child": x,
            "w": 1,
            "u": 2,
            "c": 1,
            "h": h,
            "probability": 0.1,
            "street": street,
        }
        for x, h, street in zip(
            "abcd", (50, 500, 20, 0), ("Mill Lane", "Quay", HOSTILE, "Old Road"), strict=True
        )
    ]
    nodes = [
        {"node": x, "x": 24.9 + i / 100, "y": 60.1 + i % 2 / 100, "district": "NS"[i % 2]}
        for i, x in enumerate("sabcd")
    ]
    return write_rows("lines.csv", lines), write_rows("nodes.csv", nodes)


def test_the_command_says_where_the_list_stops_paying_and_writes_it():
    lines, nodes = feeder()
    flags = [lines, "--nodes", nodes, "--events", "each", *MONEY]
    said = cli("harden", *flags, "--csv", "list.csv", "--geo", "list.geojson").stdout
    assert said.startswith("After the work that is decided, fix")
    assert "The first 3 of 4 packages cost 70 euros, and avoid 75% of" in said
    assert "what is paid for is worth 200 euros, and there the list stops paying." in said
    rows = [*csv.DictReader(Path("list.csv").read_text("utf-8-sig").splitlines())]
    assert [row["benefit_cost"] for row in rows] == ["", "5", "2", "0.2"]
    assert rows[1]["names"].startswith("'=HYPERLINK")
    features = json.loads(Path("list.geojson").read_text())["features"]
    assert [(x["properties"]["package"], x["properties"]["child"]) for x in features] == [
        *enumerate("dcab", 1)
    ]

    found = json.loads(cli("harden", *flags, "-B", "30", "-B", "75", "--json").stdout)
    assert (found["B"], found["cost"], found["loss"]) == (75, 70, pytest.approx(10))
    assert (found["benefit"], found["benefit_cost"]) == pytest.approx((300, 200 / 70))
    assert [x["loss"] for x in found["curve"]] == pytest.approx([20, 10])
    assert [x["edge"] for x in found["hardened"]] == [*"acd"] and len(found["build_order"]) == 3


def test_a_study_ends_with_the_list_and_adds_up_who_bears_each_event():
    lines, nodes = feeder()
    study = {"networks": {"f": {"path": lines, "nodes": nodes, "events": "each"}}}
    study |= {"grid": [{"N": 1, "B": [0, 60]}, {"B": [20, 70]}], "vary": {"money.per_w": [100, 1]}}
    Path("s.json").write_text(json.dumps(study | {"outputs": ["results", "events", "impacts"]}))
    cli("run", "s.json", "--out", "out")
    said = cli("show", "out").stdout
    assert "Chosen in every sample and variant: packages 1 to 3." in said.split("• ")[-1]
    assert "Budget B" in cli("show", "out", "--all").stdout
    by = cli("show", "out", "--table", "impacts", "--by", "district", "--csv", "-").stdout
    gains = [float(x["gain"]) for x in csv.DictReader(by.splitlines()) if x["event"]]
    assert gains == [1.0] * 8
    assert "4 features" in cli("show", "out", "--table", "build_order", "--geo", "b.gpkg").stderr
    assert (
        "6 features"
        in cli("show", "out", "--table", "hardened", "-B", "70", "--geo", "h.gpkg").stderr
    )
    assert "0 rows beaten" in cli("verify", "out").stdout


def test_diff_tells_of_losses_and_of_plans_that_change():
    lines, _ = feeder()
    for out, fill in (("a", {}), ("b", {"days": "1+h/50"})):
        run(
            {
                "networks": {"f": {"path": lines, "events": "each", "fill": fill}},
                "grid": {"B": [0, 50]},
            },
            out,
            inline=True,
        )
    found = json.loads(cli("diff", "a", "b", "--json").stdout)
    assert found["events"]["moved"] == 3 and found["events"]["moved_most"][0]["loss_after"] == 11
    changes = [(x["given"], x["entered"], x["left"]) for x in found["hardening"]["moved_most"]]
    assert changes == [(0, 0, 0), (50, 1, 1)]
    assert "or harden something else: 0." in cli("diff", "a", "a").stdout
