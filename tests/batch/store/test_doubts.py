"""Rows that an earlier release may have got wrong, and rows that refute each other."""

import shutil
from pathlib import Path

import pyarrow as pa
import pytest

from srd_batch import Study, open_results, run
from srd_batch.planner.coverage import Line
from srd_batch.results.contradictions import contradictions, unchecked_norms
from srd_batch.store.doubts import took_faulty_search
from srd_batch.study.checked_trees import CheckedTrees
from tests.instances import (
    ALL_NORMS,
    DATA,
    PAPER,
    QUESTIONS,
    all_rows,
    asking,
    percent,
    small_study,
)
from tests.processes import cli

WRONG = {"tree": "detours", "norm": "l1", "N": 1, "D": 400_001}
NAMED = "'detours', l1, each D, N = 1, all: 2 rows"


@pytest.fixture
def stored():
    """16 scenarios, of which 5 took the faulty search. One has the cost 599,994 in place of 6."""
    shutil.copytree(DATA / "in-doubt", "stored")
    return "stored/study.yaml", "stored/out"


def cost_in(out):
    return open_results(out).table(**WRONG)["cost"].to_pylist()


def test_the_rows_open_as_they_are_and_every_command_names_them(stored, caplog):
    study, out = stored
    assert cost_in(out) == [599_994] and "5 scenarios may be wrong" in caplog.text
    assert "5 scenarios may be wrong" in cli("show", out).stdout
    for command in (["show", out, "--all"], ["plan", study, "--out", out]):
        printed = cli(*command).stdout
        printed = printed.partition("\nNetwork '")[0]
        assert NAMED in printed and "--update" not in printed and "'fixed', l" not in printed
    assert "done     11 scenarios" in printed and "sets aside 5 rows of results" in printed
    exported = cli("show", out, "--csv", "-")
    assert "5 scenarios may be wrong" in exported.stderr and exported.stdout.count("in_doubt") == 5
    assert open_results(out).table(**WRONG)["status"].to_pylist() == ["in_doubt"]
    cli("report", out)
    assert NAMED.replace("'", "&#x27;") in Path(out, "report.html").read_text()
    printed = cli("verify", out, status=1).stdout
    assert NAMED in printed and "D = 400,001 is called optimal" in printed and "K = 7" in printed
    assert cost_in(out) == [599_994]


def test_a_run_solves_just_those_again_and_sets_the_old_ones_aside(stored):
    study, out = stored
    done = run(study, out, inline=True)
    assert (done.computed, done.set_aside["results"]) == (5, 5) and not done.results.doubts
    assert "Solved again, since an earlier release may have erred: 5 scenarios." in done.summary()
    assert cost_in(out) == [pytest.approx(6, rel=1e-7)] and list(
        Path(out).glob(".previous/results/*")
    )
    run(study, "fresh", inline=True)
    assert all_rows(out) == all_rows("fresh")
    assert not run(study, out, inline=True, update=True).changed
    assert "may be wrong" not in cli("verify", out).stdout


def test_they_do_not_come_back_from_what_was_set_aside(stored):
    study, out = stored
    run(study, out, inline=True, update=True)
    for part in Path(out).glob("results/*"):
        part.unlink()
    assert not run(study, out, inline=True).results.doubts
    assert cost_in(out) == [pytest.approx(6, rel=1e-7)]


def test_rows_in_doubt_alone_do_not_fail_verify():
    shutil.copytree(DATA / "format-2", "stored")
    assert "6 scenarios may be wrong" in cli("verify", "stored/out").stdout


@pytest.mark.parametrize(
    ("keys", "protect", "expected"),
    [
        ({}, None, ""),
        ({}, 1, "l1 K2, l1 K, l1 D2, l1 D, hamming K2, hamming K, hamming D2, hamming D"),
        (
            {"measure": "shortest"},
            None,
            "linf D2, bottleneck D2, l1 K2, l1 D2, hamming K2, hamming K, hamming D2, hamming D",
        ),
        (
            {"trees": {"path": str(PAPER), "root": "s", "routes": "divert"}},
            None,
            "linf K2, linf D2, bottleneck K2, bottleneck D2, l1 K2, l1 D2, l1 D, "
            "hamming K2, hamming K, hamming D2, hamming D",
        ),
    ],
)
def test_only_searches_are_in_doubt(keys, protect, expected):
    study = Study(**small_study() | keys)
    ((name, tree),) = CheckedTrees(study).summaries.items()
    found = [
        f"{norm} {key}{limit or ''}"
        for norm in ALL_NORMS
        for key, problem in (("K", "max_srd"), ("D", "min_cost"))
        for limit in (2, None)
        if took_faulty_search(Line(name, norm, limit, protect, problem, False), tree, study)
    ]
    assert ", ".join(found) == expected


@pytest.mark.parametrize("name", [*QUESTIONS, "protected"])
def test_true_rows_never_refute_each_other(name):
    grid = {"norm": ALL_NORMS, "N": [1, 3, "all"], "K": percent(9), "D": percent(9), "protect": 1}
    study = small_study(grid=grid) if name == "protected" else asking(name)
    with run(study, "out", inline=True).results as results:
        assert [*contradictions(results.database)] == [] and not results.doubts


@pytest.mark.parametrize(
    ("row", "change"),
    [
        ({"N": None, "K": 20}, {"gain": 1.0}),  # less than N = 2 gains for the same
        ({"N": 2, "K": 40}, {"gain": 1.0}),  # less than a smaller budget gains
        ({"N": 2, "D": 460}, {"cost": 41.0}),  # more than a budget that reaches it
        ({"N": 2, "D": 460}, {"status": "infeasible", "gain": None, "cost": None}),
    ],
)
def test_a_false_row_is_refuted_unless_it_claims_no_proof(row, change):
    study = small_study(grid={"norm": "hamming", "N": [2, "all"], "K": [20, 40], "D": 460})
    with run(study, "out", inline=True).results as results:
        true = results.table()
        for bound, count in ((None, 1), (1e9, 0)):
            rows = [
                x | change | {"bound": bound} if row.items() <= x.items() else x
                for x in true.to_pylist()
            ]
            results.sql("DROP VIEW IF EXISTS results")
            results.database.register("results", pa.Table.from_pylist(rows, true.schema))
            assert len([*contradictions(results.database)]) == count


def test_a_plan_that_meets_the_target_exactly_refutes_a_dearer_one():
    study = small_study(grid={"norm": "l1", "K": "100%", "D": "100%"})
    with run(study, "out", inline=True).results as results:
        true = results.table()
        rows = [x | {"cost": x["cost"] * (2 if x["D"] else 1)} for x in true.to_pylist()]
        results.sql("DROP VIEW results")
        results.database.register("results", pa.Table.from_pylist(rows, true.schema))
        assert len([*contradictions(results.database)]) == 1


def test_of_many_rows_only_those_of_searches_are_compared(stored, monkeypatch):
    monkeypatch.setattr("srd_batch.results.contradictions._MANY_ROWS", 1)
    assert len([*contradictions(open_results(stored[1]).database)]) == 1
    study = small_study(grid={"norm": ["linf", "l1"], "N": 2, "K": 5})
    assert unchecked_norms(run(study, "out", inline=True).results.database) == ["linf"]
