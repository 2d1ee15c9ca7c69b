"""`show` and the page tell the same, and that is what the run stored."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml

from srd_batch import run
from srd_batch.cli.overview import print_overview
from srd_batch.report import page
from srd_batch.wording import budget, number
from tests.instances import ROOT
from tests.processes import cli

STUDIES = sorted(x for x in (ROOT / "scenarios").glob("*.yaml") if x.stem != "schedule")
_ROOM = 100
"""For so many scenarios on a page. Each is asked of `show`."""


def networks_of(html):
    """As the page's scripts read them."""
    lines = []
    for line in re.search(r'id="data" type="text/plain">(.*?)</script>', html, re.S)[1].split("\n"):
        lines.append(json.loads(line, object_hook=lambda x: lines[x[""]] if "" in x else x))
    return lines[-1]


def offered(network):
    """Each norm, N and goal of the menus, with its views."""
    (fold,) = (x for x in network["folds"] if x["key"] == "worst")
    for norm in fold["views"][0]["options"]:
        for limit in norm["views"][0]["options"]:
            for goal in limit["views"][0]["options"]:
                yield norm["value"], limit["value"], goal["value"], goal["views"]


def first_sentence(view):
    while view["kind"] != "Panel":
        view = (view.get("views") or view["options"][0]["views"])[0]
    return said["text"] if isinstance(said := view["blocks"][0], dict) else said


def quickly(path):
    """The study, with few samples, and a sweep of thousands of rows in place of millions."""
    study = yaml.safe_load(path.read_text().replace("count: 50000", "count: 11"))
    if "uncertainty" in study:
        study["uncertainty"]["samples"] = 1
    Path("scenarios").mkdir()
    for file in path.parent.glob("*.csv"):
        Path("scenarios", file.name).symlink_to(file)
    Path("scenarios", path.name).write_text(yaml.safe_dump(study))
    return run(Path("scenarios", path.name), "out", inline=True).results


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES, ids=lambda x: x.stem)
def test_every_scenario_that_the_page_offers(study, capsys, monkeypatch):
    monkeypatch.setattr(page, "_MOST_SCENARIOS", int(os.environ.get("SCENARIOS", _ROOM)))
    results = quickly(study)

    def shown(**filters):
        capsys.readouterr()
        print_overview(results, {key: [x] for key, x in filters.items()}, "out")
        return capsys.readouterr().out

    for network in networks_of(page.render(results)):
        opening = shown(tree=network["name"])
        assert all(x["says"] in opening for x in network["answers"])
        stored = results.table(tree=network["name"], sample=0).to_pylist()
        for norm, limit, goal, (panel, *folds) in offered(network):
            axis, given = goal[0], goal[1:]
            text = shown(tree=network["name"], norm=norm, N=limit, **{axis: given})
            said = [first_sentence(x) for x in (panel, *folds) if x.get("key") in (None, "protect")]
            assert [x[2:] for x in text.splitlines() if x.startswith("• ")][-len(said) :] == said
            column = "percent" if given.endswith("%") else axis
            for row in stored:
                asked = row["norm"], str(row["N"] or "all"), row[column], row.get("protect") or 0
                if asked == (norm, limit, float(given.strip("%")), 0) and row[axis] and row["gain"]:
                    figures = number(row[results.database.level]), budget(row["cost"], norm)
                    assert all(x in panel["blocks"][2] for x in figures)


def test_two_reports_are_the_same_bytes():
    quickly(ROOT / "scenarios" / "evacuation.yaml")
    cli("report", "out")
    first = Path("out/report.html").read_bytes()
    subprocess.run(
        ["srd-batch", "report", "out"], check=True, env=os.environ | {"PYTHONHASHSEED": "1"}
    )
    assert Path("out/report.html").read_bytes() == first
