"""What was left out is stored and said first; and a folder whose layer was misread."""

import shutil
from pathlib import Path

import pytest

from srd_batch import InputError, open_results, read_network, run
from tests.instances import DATA, FILL, READING, part_stamps
from tests.processes import cli

LOST = "999 of 1,000 demand (>99%) is left out of every answer: 1 node that no route reaches ('D')."
LINKS = {"from": ["r", "a", "x"], "to": ["a", "b", "y"], "w": 1}


@pytest.mark.parametrize(
    ("options", "sentence"),
    [
        ({}, "2 of 4 demand (50%) is left out of every answer: 2 nodes that no route reaches"),
        ({"destinations": "leaves"}, "Some nodes are left out of every answer: 2 nodes"),
        ({"destinations": ["b", "y"], "nodes": {"b": 3, "z": 9}}, "1 of 4 demand (25%)"),
        (
            {"nodes": {"b": 3, "y": 2, "z": 5}},
            "7 of 10 demand (70%) is left out of every answer: 1 node that no route reaches, with "
            "a demand of 2 ('y'); 1 node that no link names, with a demand of 5 ('z').",
        ),
    ],
)
def test_what_counts_as_left_out(options, sentence):
    assert (
        read_network(LINKS, "r", fill=FILL, leave_out=0.7, **options)
        .left_out.sentence()
        .startswith(sentence)
    )


def test_nodes_with_no_demand_are_no_loss():
    assert not read_network(LINKS, "r", fill=FILL, nodes={"b": 1}).left_out


def test_show_and_the_report_say_it_first():
    shutil.copytree(READING, "in", ignore=shutil.ignore_patterns("*.gpkg"))
    assert "999 of 1,000" in cli("run", "in/lost.yaml", "--out", "out", "--inline").stderr
    shown = cli("show", "out").stdout
    assert shown.index("999 of 1,000 demand") < shown.index("The worst case")
    assert LOST in cli("show", "out", "--all").stdout
    assert LOST in cli("show", "out", "--csv", "-").stderr
    cli("report", "out")
    page = Path("out/report.html").read_text()
    assert page.index("999 of 1,000 demand") < page.index('id="answers"')

    Path("in/lost-nodes.csv").write_text("node,demand\nB,1\nD,3\n")
    with pytest.raises(InputError, match="network changed: 'town'") as refusal:
        run("in/lost.yaml", "out")
    assert "earlier release" not in str(refusal.value)
    updated = run("in/lost.yaml", "out", update=True)
    assert (updated.computed, updated.results.network().left_out.share) == (0, 0.75)


def misread():
    shutil.copytree(DATA / "misread", "old")
    study = Path("old/study.yaml")
    study.write_text(study.read_text().replace("root: A,", "root: A, leave_out: 100%,"))
    return study


def srd_today(out):
    rows = open_results(out).table().to_pylist()
    return {row["tree"]: row["baseline_srd"] for row in rows}


def test_a_misread_layer_opens_as_it_is_and_run_says_why_it_needs_an_update():
    misread()
    before = part_stamps("old/out")
    assert srd_today("old/out") == {"streets": 400, "town": 10}
    assert (
        "'town': No route reaches 2 nodes. An earlier release"
        in cli("show", "old/out", "--all").stdout
    )
    refusal = cli("run", "old/study.yaml", "--out", "old/out", status=2).stderr
    assert "read it another way" in refusal and "--update" in refusal
    assert "'streets': links 3 → 4; the SRD today 400 → 200" in refusal
    assert "'town'" not in refusal and part_stamps("old/out") == before

    assert run("old/study.yaml", "old/out", update=True).computed == 1
    assert srd_today("old/out") == {"streets": 200, "town": 10}
    assert f"'town': {LOST}" in cli("show", "old/out", "--all").stdout


def test_an_update_records_what_an_earlier_release_left_out():
    """Nothing else is different, so the folder is complete as it is."""
    study = misread()
    study.write_text(study.read_text().replace("undirected:", "junctions: ends, undirected:"))
    assert not run(study, "old/out").changed
    assert run(study, "old/out", update=True).computed == 0
    assert open_results("old/out").network("town").left_out.demand == 999
