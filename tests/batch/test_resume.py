"""Runs that lose nothing: resuming, updating, and whose files are whose."""

import shutil
import signal
from pathlib import Path

import pytest

from srd_batch import InputError, RunError, generate_tree, open_results, run
from srd_batch.engine import interface
from srd_workers.folders import open_folder
from tests.instances import (
    ALL_NORMS,
    DATA,
    HELSINKI,
    NOISE,
    PAPER,
    all_rows,
    blocks_of,
    part_stamps,
    slow_study,
    small_study,
    write_study,
)
from tests.processes import background, cli, on_a_full_disk, wait_until


def sampled(samples, **changes):
    return small_study(uncertainty={"samples": samples, **NOISE}, **changes)


@pytest.fixture
def many_parts(monkeypatch):
    monkeypatch.setattr("srd_batch.planner.effort.TASK_SECONDS", 0.01)
    monkeypatch.setattr("srd_batch.runs.intake.SMALL_BYTES", 0)


def same_as_fresh(study):
    shutil.rmtree("fresh", ignore_errors=True)
    run(study, "fresh", inline=True)
    stored = {f"{path.parent.name}/{path.name}" for path in Path("out").glob("*/*.parquet")}
    return all_rows("out") == all_rows("fresh") and stored == set(
        open_results("out").manifest.parts
    )


def test_a_finished_study_changes_nothing_and_starts_no_engine(monkeypatch):
    run(small_study(), "out", inline=True)
    before = part_stamps("out"), Path("out/manifest.json").read_text()
    monkeypatch.setattr("srd_batch.engine.choice.EngineChoice.open", None)
    assert "already complete" in run(small_study(), "out").summary()
    assert (part_stamps("out"), Path("out/manifest.json").read_text()) == before


@pytest.mark.parametrize("recorded", [True, False])
def test_missing_and_truncated_parts_are_noticed_and_redone(many_parts, recorded):
    manifest = run(sampled(6), "out", inline=True).manifest
    missing, truncated = (Path("out", manifest.parts_of(t)[0]) for t in ("results", "plans"))
    missing.unlink()
    truncated.write_bytes(truncated.read_bytes()[:-9])
    if not recorded:  # as after kill -9, before the manifest was saved again
        manifest.model_copy(update={"parts": {}, "complete": False}).save(open_folder("out"))
    with pytest.raises(RunError, match="incomplete"):
        open_results("out")
    before = part_stamps("out")
    again = run(sampled(6), "out", inline=True)
    assert {name for name, _ in part_stamps("out").items() - before.items()} == {
        missing.name,
        truncated.name,
    }
    assert again.manifest.parts == manifest.parts
    assert same_as_fresh(sampled(6))


def test_a_changed_study_is_refused_with_what_changed():
    shutil.copy(PAPER, "tree.csv")
    run(sampled(2, trees="tree.csv"), "out", inline=True)
    before = part_stamps("out")
    Path("tree.csv").write_text(PAPER.read_text().replace(",", ";"))
    assert run(sampled(2, trees="tree.csv"), "out").tasks == 0  # the same tree, saved otherwise
    Path("tree.csv").write_text(PAPER.read_text().replace("7,21", "7,22"))
    with pytest.raises(
        InputError, match=r"tree changed: 'tree'\n  uncertainty.samples: 2 → 3\n.*--update"
    ):
        run(sampled(3, trees="tree.csv"), "out", inline=True)
    assert part_stamps("out") == before


@pytest.mark.slow
def test_more_samples_and_another_tree_compute_only_those():
    each = run(sampled(3), "out", inline=True).scenarios // 4
    for study, new in (
        (sampled(8), 5 * each),
        (sampled(8, trees=[str(HELSINKI), str(PAPER)]), 9 * each),
    ):
        before = part_stamps("out")
        assert run(study, "out", inline=True, update=True).computed == new
        assert before.items() < part_stamps("out").items()
        assert same_as_fresh(study)


@pytest.mark.parametrize(
    "changes",
    [
        {"uncertainty": {"samples": 1, **NOISE}},
        {"uncertainty": {"samples": 4, **NOISE, "seed": 2}},
        {"uncertainty": None},
        {"trees": {"a": str(PAPER)}},
        {"trees": {"a": str(HELSINKI), "b": str(PAPER)}},
        {"grid": {"norm": ALL_NORMS, "K": 5}},
        {"outputs": ["edges"]},
    ],
    ids=str,
)
def test_an_update_drops_what_no_longer_holds(changes):
    study = sampled(4, trees={"a": str(PAPER), "b": str(PAPER)})
    run(study | {"uncertainty": {"samples": 2, **NOISE}}, "out", inline=True)
    run(study, "out", inline=True, update=True)
    Path("out/notes.txt").write_text("mine")
    Path("out/results/README").write_text("mine")
    run(study | changes, "out", inline=True, update=True)
    assert same_as_fresh(study | changes)
    assert Path("out/notes.txt").read_text() == Path("out/results/README").read_text() == "mine"


@pytest.mark.parametrize("name", ["thesis.docx", "manifest.json", "results/mine.parquet"])
def test_a_folder_with_other_content_is_refused(name):
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_text("{}")
    with pytest.raises(InputError, match=r"Choose a(nother| new)"):
        run(small_study(), "out", inline=True, update=True)
    assert [path.name for path in Path("out").rglob("*.*")] == [Path(name).name]


def test_a_task_that_fails_is_reported_with_its_scenarios_and_the_rest_finish(
    many_parts, monkeypatch
):
    def unlucky(task, *shared, real=interface.run_task):
        if any(3 in block.samples for block in blocks_of(task)):
            raise MemoryError("no room")
        return real(task, *shared)

    with (
        monkeypatch.context() as patch,
        pytest.raises(RunError, match=r"sample.*3.*linf with N = 1.*no room"),
    ):
        patch.setattr(interface, "run_task", unlucky)
        run(sampled(6), "out", inline=True)
    samples = open_results("out", allow_incomplete=True).table()["sample"].unique().to_pylist()
    assert 6 in samples and 3 not in samples
    assert "INCOMPLETE" in cli("show", "out", status=1).stdout
    assert "incomplete" in cli("report", "out", status=1).stderr
    assert run(sampled(6), "out", inline=True).tasks == 1
    assert same_as_fresh(sampled(6))


def test_a_tree_that_changes_during_a_run_is_not_mixed_in(monkeypatch):
    monkeypatch.setattr(
        "srd_batch.study.checked_trees._KEPT_EDGES", 0
    )  # so the second tree is read again
    monkeypatch.setattr("srd_batch.planner.bundles.TASK_SECONDS", 0)
    shutil.copy(PAPER, "late.csv")

    def meddling(*arguments, real=interface.run_task):
        generate_tree().write("late.csv")
        return real(*arguments)

    monkeypatch.setattr(interface, "run_task", meddling)
    with pytest.raises(RunError, match="'late' changed during the run"):
        run(small_study(trees=[str(PAPER), "late.csv"]), "out", inline=True)


def test_a_full_disk_leaves_no_half_part():
    study = small_study(trees=str(HELSINKI))
    done = on_a_full_disk("run", write_study(study), "--out", "out", "--inline")
    assert (done.returncode, "same command resumes" in done.stderr) == (1, True)
    assert not list(Path("out").glob(".unfinished*"))
    assert open_results("out", allow_incomplete=True).incomplete
    run(study, "out", inline=True)
    assert same_as_fresh(study)


def test_ctrl_c_stops_a_run_that_then_resumes():
    study = slow_study(120)
    with background("run", write_study(study), "--out", "out", "--inline") as process:
        wait_until(lambda: list(Path("out").glob("results/*")))
        process.send_signal(signal.SIGINT)
        assert "same command resumes" in process.communicate()[1]
    assert process.returncode == 1
    done = run(study, "out", inline=True)
    assert 0 < done.computed < done.scenarios == len(done.results.table())


def test_s3_output_resumes_and_is_updated(bucket, many_parts):
    out = f"{bucket}/resume#1"
    folder = open_folder(out)
    first, second = run(sampled(6), out, inline=True).manifest.parts_of("results")[:2]
    assert "resume#1" in open_folder(bucket).files() and "resume" not in open_folder(bucket).files()
    folder.delete(first)
    folder.write(second, b"PAR1")
    assert run(sampled(6), out, inline=True).tasks == 2
    run(sampled(6), "local", inline=True)
    assert all_rows(out) == all_rows("local")
    assert run(sampled(2), out, inline=True, update=True).manifest.parts_of("results") == [
        f"results/{name}" for name in sorted(folder.files("results"))
    ]
    assert run(sampled(6), out, inline=True, update=True).computed == 0
    assert all_rows(out) == all_rows("local")
    assert "complete" in cli("show", out).stdout
    cli("report", out)
    assert folder.files()["report.html"] > 10**6


def test_an_output_folder_of_format_1_opens_whole():
    shutil.copytree(DATA / "format-1", "stored")
    results = open_results("stored/out")
    assert {t: len(results.table(t)) for t in results.database.tables} == {
        table: results.manifest.rows(table) for table in results.database.tables
    }
    assert results.table(sample=0, norm="bottleneck", N=4, D=460)["cost"].to_pylist() == [5]
    assert results.tree().upper_srd == 939
    assert run("stored/study.yaml", "stored/out").tasks == 0


def test_a_later_format_is_refused_plainly():
    run(small_study(), "out", inline=True).manifest.model_copy(update={"format_version": 99}).save(
        open_folder("out")
    )
    with pytest.raises(InputError, match=r"format version 99.*Upgrade"):
        open_results("out")
