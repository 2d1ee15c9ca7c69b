"""Folders that release 2433470 wrote: what is in doubt in them, and what they keep."""

import shutil
from pathlib import Path

import pytest
import yaml

from srd_batch import InputError, open_results, run
from srd_batch.report.page import render
from srd_batch.results.contradictions import contradictions
from tests.instances import DATA, all_rows, part_stamps


@pytest.fixture(autouse=True)
def _stored():
    shutil.copytree(DATA / "release-3", ".", dirs_exist_ok=True)


def changed(name, **keys):
    return yaml.safe_load(Path(f"{name}.yaml").read_text()) | {"name": name} | keys


def test_only_a_long_axis_of_targets_for_a_flow_is_in_doubt():
    with open_results("flow") as results:
        rows = results.table(status="in_doubt")
        assert (rows["D"].to_pylist(), {*rows["cost"].to_pylist()}) == ([*range(13)], {3})
        assert results.manifest.statuses == {"in_doubt": 13, "optimal": 4}
        assert any("D = 12 is called optimal" in x for x in contradictions(results.database))
    assert run("flow.yaml", "flow", inline=True).computed == 13
    with open_results("flow") as results:
        costs = results.table(norm="hamming", problem="min_cost")["cost"].to_pylist()
        assert costs == [3] * 4 + [2] * 4 + [1] * 4 + [0] and not results.doubts
    assert not run("flow.yaml", "flow", inline=True).changed


def test_none_of_those_rows_is_kept_for_a_shorter_axis():
    study = changed("flow", grid={"norm": "hamming", "D": [4, 12]})
    done = run(study, "flow", inline=True, update=True)
    assert done.results.table()["cost"].to_pylist() == [2, 0]


def test_roads_that_were_joined_wrongly_open_as_stored_and_are_solved_again():
    with open_results("roads") as results:
        assert results.doubts.misjoined == {"bridges"}
        assert results.table()["status"].to_pylist() == ["in_doubt"] * 2 + ["optimal"] * 2
        assert results.table("criticality", tree="bridges")["cut_off"][0].as_py() == 1000
        assert "roads of &#x27;bridges&#x27; may be wrong" in render(results)
    assert run("roads.yaml", "roads", inline=True).computed == 2
    run("roads.yaml", "fresh", inline=True)
    assert all_rows("roads") == all_rows("fresh") and not open_results("roads").doubts


def test_a_change_of_the_users_own_still_needs_the_flag():
    Path("bridges.csv").write_text(Path("bridges.csv").read_text().replace("E2,3", "E2,4"))
    with pytest.raises(InputError, match="network changed: 'bridges'"):
        run("roads.yaml", "roads", inline=True)


def test_a_folder_keeps_its_samples_and_its_cutoff(caplog):
    def samples(out):
        with open_results(out) as results:
            solved = results.table()["baseline_srd"].to_pylist()
            assert [results.tree(sample=i).baseline_srd for i in range(len(solved))] == solved
        return solved

    stored, stamps = samples("samples"), part_stamps("samples")
    assert not run("samples.yaml", "samples", inline=True).changed
    assert part_stamps("samples") == stamps and "keeps the samples of an earlier" in caplog.text
    noise = changed("samples")["uncertainty"]
    more = changed("samples", uncertainty=noise | {"samples": 5})
    assert run(more, "samples", inline=True, update=True).computed == 2
    assert samples("samples")[:4] == stored and not run(more, "samples", inline=True).changed
    run(more, "fresh", inline=True)
    assert samples("fresh")[1:4] != stored[1:]

    reseeded = changed("samples", uncertainty=noise | {"seed": 2})
    run(reseeded, "samples", inline=True, update=True), run(reseeded, "other", inline=True)
    assert samples("samples") == samples("other")
    assert run(more, "samples", inline=True, update=True).computed == 0
    assert samples("samples")[:4] == stored


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_the_releases_before_it_keep_their_samples_too(release):
    shutil.copytree(DATA / release, "old")
    with open_results("old/out") as results:
        rows = results.table(sample=1).to_pylist()
        drawn = [results.tree(row["tree"], 1).baseline_srd for row in rows]
    assert rows and drawn == pytest.approx([row["baseline_srd"] for row in rows], rel=1e-12)
