"""`submit` and `jobs`, against a real Jobs server."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely

from srd_batch import InputError, RunError, Study, run
from srd_batch.engine import jobs
from srd_batch.runs import submission
from tests.instances import PAPER, all_rows, slow_study, small_study, write_study
from tests.processes import cli, wait_until
from tests.s3 import free_port


def test_submit_ships_the_study_and_its_trees_and_waits(cluster, tmp_path):
    Path("elsewhere").mkdir()
    Path("elsewhere/my tree.csv").write_text(PAPER.read_text().replace(",c\n", ",price\n"))
    trees = {"far": {"path": "../elsewhere/my tree.csv", "columns": {"c": "price"}}}
    study = write_study(small_study(trees=trees), "studies/study.json")
    Path("studies/secret.txt").write_text("stays here")
    at = ("--address", cluster.url)

    done = cli("submit", study, *at, "--out", tmp_path / "out", "--wait")
    (job,) = done.stdout.split()
    assert "done in" in done.stderr
    shipped = {
        path.name for path in Path.home().glob("ray/*/runtime_resources/working_dir_files/**/*")
    }
    assert "my tree.csv" in shipped and "secret.txt" not in shipped
    run(study, "inline", inline=True)
    assert all_rows("out") == all_rows("inline")
    assert run(study, "out").tasks == 0  # the same study, wherever its trees lie

    assert job in cli("jobs", "list", *at).stdout
    assert "succeeded" in cli("jobs", "status", job, *at).stdout
    assert "Output:" in cli("jobs", "logs", job, *at).stdout
    assert "No job 'nothing'" in cli("jobs", "status", "nothing", *at, status=2).stderr

    write_study(small_study(trees=trees, time_limit=5), study)
    refused = cli("submit", study, *at, "--out", tmp_path / "out", "--wait", status=2)
    assert "time_limit: 60.0 → 5.0" in refused.stderr


def test_a_job_can_be_stopped_and_is_submitted_once_per_id(cluster, tmp_path):
    study = Study(**slow_study(10**5))
    for _ in range(2):
        server, job = submission.submit(study, cluster.url, str(tmp_path / "out"), job_id="once")
    assert [state.id for state in server.all()].count("once") == 1
    wait_until(lambda: Path("out/manifest.json").exists())
    assert "Stopping once" in cli("jobs", "stop", job, "--address", cluster.url).stdout
    with pytest.raises(RunError, match="The job stopped"):
        server.follow(job, print)


def test_plain_messages(cluster, tmp_path):
    command = ("submit", write_study(small_study()), "--out", tmp_path / "out", "--address")
    assert (
        "No Ray cluster answers"
        in cli(*command, f"http://127.0.0.1:{free_port()}", status=1).stderr
    )
    assert "No Ray Jobs API" in cli(*command, f"http://{cluster.address}", status=1).stderr
    assert "RAY_AUTH_TOKEN" in cli(*command, cluster.url, status=1, RAY_AUTH_TOKEN="wrong").stderr
    assert "temporary folder" in cli(*command, cluster.url, "--out", "results", status=2).stderr
    inside = "runtime_resources/working_dir_files/out"
    assert "temporary folder" in cli("run", "study.json", "--out", inside, status=2).stderr


def test_version_mismatches(cluster, monkeypatch, tmp_path):
    study, out = Study(**small_study()), str(tmp_path / "out")
    monkeypatch.setattr(jobs, "whole_release", lambda: "0.2.0+another")
    server, job = submission.submit(study, cluster.url, out)
    assert server.follow(job, print) == 1
    assert "submitted with srd-batch 0.2.0+another" in server.logs(job)


def test_submit_ships_the_tables_the_layers_and_the_files_of_a_shapefile(cluster, tmp_path):
    columns = {"from": ["r", "a"], "to": ["a", "b"], "w": 1, "u": 2, "c": 1}
    lines = shapely.linestrings([[(0, 0), (1, 0)], [(1, 0), (1, 1)]])
    gpd.GeoDataFrame(columns, geometry=lines, crs=3067).to_file("my roads.shp")
    Path("nodes.csv").write_text("node,demand\na,7\n")
    for name, at in (("depots", (0, 0)), ("shops", (1, 1))):
        gpd.GeoSeries([shapely.Point(at)], crs=3067).to_file("places.gpkg", layer=name)
    source = {"path": "my roads.shp", "routes": "fixed", "nodes": "nodes.csv"}
    source |= {"root": "places.gpkg#depots", "destinations": ["a", "places.gpkg#shops"]}
    study = write_study(small_study(trees=source))
    cli("submit", study, "--address", cluster.url, "--out", tmp_path / "out", "--wait")
    assert set(all_rows("out")["results"]["baseline_srd"].to_pylist()) == {7 + 2}
    assert run(study, "out").tasks == 0


def test_an_id_stands_for_one_study_and_must_be_usable(cluster, tmp_path):
    at = ("--address", cluster.url, "--out", tmp_path / "out", "--job-id")
    cli("submit", write_study(small_study()), *at, "reused", "--wait")
    assert cli("submit", "study.json", *at, "reused", "--wait").stdout == "reused\n"
    other = write_study(small_study(time_limit=5))
    assert "has other inputs" in cli("submit", other, *at, "reused", status=2).stderr
    for id in ("a#b", "a/b", ".."):
        with pytest.raises(InputError, match="Use letters"):
            submission.submit(Study(**small_study()), cluster.url, "/out", job_id=id)
        with pytest.raises(InputError, match="No job"):
            jobs.Jobs(cluster.url).logs(f"reused{id[1:]}")


def test_our_limit_on_an_upload_is_that_of_ray(cluster, monkeypatch):
    Path("files").mkdir()
    Path("files/large").write_bytes(np.random.default_rng(1).bytes(jobs.UPLOAD_BYTES + 1))
    package = jobs._zipped(Path("files"))
    monkeypatch.setattr(jobs, "_zipped", lambda _: package)
    for limit in (jobs.UPLOAD_BYTES, 10**10):  # refused by us, and then by the server
        monkeypatch.setattr(jobs, "UPLOAD_BYTES", limit)
        with pytest.raises(InputError, match="Put them in S3"):
            jobs.Jobs(cluster.url).submit(Path("files"), [], {}, None)
