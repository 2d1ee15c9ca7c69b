"""Damage is found, never read, and mended."""

import json
import shutil
from pathlib import Path

import pytest

from srd_batch import InputError, RunError, Tree, open_results, run
from srd_batch.engine import interface
from srd_workers.folders import open_folder
from tests.batch.test_resume import many_parts, same_as_fresh, sampled  # noqa: F401
from tests.instances import DATA, HELSINKI, all_rows, blocks_of, part_stamps, small_study
from tests.processes import cli, on_a_full_disk


def flip_a_bit(path):
    data = bytearray(Path(path).read_bytes())
    data[len(data) // 3] ^= 4
    Path(path).write_bytes(data)


@pytest.mark.usefixtures("many_parts")
def test_a_flipped_bit_is_never_exported_and_only_its_part_is_redone():
    manifest = run(sampled(6), "out", inline=True).manifest
    assert "0 faults" in cli("verify", "out").stdout
    flip_a_bit(f"out/{(part := manifest.parts_of('results')[0])}")
    assert "1 part damaged" in cli("show", "out", "--csv", "rows.csv", status=1).stderr
    assert not Path("rows.csv").exists()
    rest = open_results("out", allow_incomplete=True).table()
    assert len(rest) == manifest.rows("results") - manifest.parts[part].rows
    assert f"{part}: damaged" in cli("verify", "out", status=1).stdout
    cli("verify", "out", "--repair")
    before = part_stamps("out")
    assert run(sampled(6), "out", inline=True).tasks == 1
    assert len(part_stamps("out").items() - before.items()) == 1 and same_as_fresh(sampled(6))


def test_an_update_does_not_carry_damage_along():
    flip_a_bit(f"out/{run(sampled(2), 'out', inline=True).manifest.parts_of('results')[0]}")
    run(sampled(1), "out", inline=True, update=True)
    assert same_as_fresh(sampled(1))


@pytest.mark.parametrize("text", [None, "", '{"format": "srd-batch", "format_version": 2}', "SRD"])
@pytest.mark.parametrize("with_copy", [True, False])
def test_a_lost_or_damaged_manifest_is_recovered(text, with_copy):
    run(sampled(1), "out", inline=True)
    run(sampled(2), "out", inline=True, update=True)
    rows, before, path = all_rows("out"), part_stamps("out"), Path("out/manifest.json")
    if text == "SRD":
        path.write_text(path.read_text().replace("407.0", "417.0") if with_copy else "[")
    else:
        path.unlink() if text is None else path.write_text(text)
        with pytest.raises(InputError, match="--repair"):
            open_results("out")
    if not with_copy:
        Path("out/.manifest-copy").unlink()
    assert "manifest.json: " in cli("verify", "out", status=1).stdout
    assert ("and complete" in cli("verify", "out", "--repair").stdout) == with_copy
    assert run(sampled(2), "out", inline=True).computed == 0
    assert (all_rows("out"), part_stamps("out")) == (rows, before)


def test_a_folder_of_format_1_is_verified_and_found_again_by_its_names():
    shutil.copytree(DATA / "format-1", "stored")
    assert "5 could only be read through" in cli("verify", "stored/out").stdout
    rows, parts = all_rows("stored/out"), part_stamps("stored/out")
    Path("stored/out/manifest.json").unlink()
    with pytest.raises(InputError, match=r"lost its manifest.*--update"):
        run(small_study(), "stored/out", inline=True)
    assert run("stored/study.yaml", "stored/out", inline=True).computed == 0
    assert parts.items() <= part_stamps("stored/out").items()
    assert all(all_rows("stored/out")[table] == rows[table] for table in ("results", "plans"))


@pytest.mark.usefixtures("many_parts")
def test_a_run_whose_parts_are_removed_does_not_call_itself_complete(monkeypatch):
    def meddling(task, *shared, real=interface.run_task):
        if any(6 in block.samples for block in blocks_of(task)):
            min(Path("out/results").iterdir()).unlink()
        return real(task, *shared)

    with monkeypatch.context() as patch, pytest.raises(RunError, match="1 part removed"):
        patch.setattr(interface, "run_task", meddling)
        run(sampled(6), "out", inline=True)
    assert not json.loads(Path("out/manifest.json").read_text())["complete"]
    assert run(sampled(6), "out", inline=True).tasks == 1 and same_as_fresh(sampled(6))


def test_after_a_kill_show_counts_the_rows_that_are_stored():
    manifest = run(small_study(), "out", inline=True).manifest
    manifest.model_copy(update={"parts": {}, "complete": False}).save(open_folder("out"))
    assert "results   72 rows" in cli("show", "out", status=1).stdout


def test_a_full_disk_leaves_no_cut_export_and_spares_the_earlier_one():
    run(small_study(trees=str(HELSINKI)), "out", inline=True)
    Path("plans.csv").write_text("earlier")
    done = on_a_full_disk("show", "out", "--table", "plans", "--csv", "plans.csv", "--force")
    assert (done.returncode, Path("plans.csv").read_text()) == (1, "earlier")
    assert sorted(path.name for path in Path().iterdir()) == ["out", "plans.csv"]


def test_an_export_has_nothing_that_a_terminal_would_obey():
    name = "a\x1b[2J\x9b\u202eb\r"
    tree = Tree.from_arrays(["r"], [f"{name}x"], 1, 2, 1, labels={f"{name}y": [f"{name}z"]})
    run(small_study(trees={f"{name}t": tree}), "out", inline=True)
    printed = cli("show", "out", "--table", "plans", "--csv", "-").stdout
    assert not set(printed) & set("\x1b\x9b\u202e") and r"a\x1b[2J\x9b\u202eb\rx" in printed


@pytest.mark.parametrize("name", ["{} (1).parquet", "{}.PARQUET.conflict", "old/{}.parquet"])
def test_a_copy_that_a_sync_tool_left_fails_verify_and_is_not_deleted(name):
    part = Path("out", run(small_study(), "out", inline=True).manifest.parts_of("results")[0])
    (copy := part.parent / name.format(part.stem)).parent.mkdir(exist_ok=True)
    shutil.copy(part, copy)
    for flags in ([], ["--repair"]):
        assert f"{copy.name}: not a part" in cli("verify", "out", *flags, status=1).stdout
    copy.unlink()
    cli("verify", "out")


def test_a_manifest_that_lacks_rows_fails_verify_and_run_mends_it():
    manifest = run(small_study(), "out", inline=True).manifest
    Path("out", part := manifest.parts_of("results")[0]).unlink()
    del manifest.parts[part]
    manifest.save(open_folder("out"), with_copy=True)
    assert "0 rows for 72 scenarios" in cli("verify", "out", status=1).stdout
    assert run(small_study(), "out", inline=True).computed == 72 and same_as_fresh(small_study())


@pytest.mark.parametrize("update", [False, True])
def test_a_run_does_a_part_with_one_changed_byte_again(update):
    flip_a_bit(f"out/{run(sampled(2), 'out', inline=True).manifest.parts_of('results')[0]}")
    assert run(sampled(2), "out", inline=True, update=update).tasks == 1
    assert same_as_fresh(sampled(2))
