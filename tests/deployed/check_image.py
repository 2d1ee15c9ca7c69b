"""Studies in the image give the rows that they give outside it."""

import os
import re
import shutil
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from srd_batch import run
from tests.instances import ROOT, all_rows, fire_service, small_study, write_study

COMPILING = "takes some seconds to compile"


@pytest.fixture(scope="module")
def container(image):
    with image.container() as (name, _):
        yield name


@pytest.fixture
def inside(image, container, tmp_path):
    """Runs a command in the container, as the image's user, in the test's folder."""
    os.chown(tmp_path, 1000, 1000)
    options = [f"--volume={tmp_path}:/data", "--workingdir=/data"]
    return lambda *command: image.buildah("run", *options, container, "--", *command)


def closures_study():
    trees = fire_service(routes="divert", closures=True, cutoff=600)
    for key in ("path", "nodes"):
        trees[key] = shutil.copy(trees[key], Path(trees[key]).name)
    outputs = ["results", "plans", "criticality"]
    return write_study({"trees": trees, "grid": {"N": [1, 2]}, "outputs": outputs})


def test_an_example_runs_on_ray_as_user_1000(inside):
    study = "scenarios/helsinki.yaml"
    inside("srd-batch", "run", f"/opt/srd-batch/{study}", "--out=out", "--cpus=2")
    assert Path("out/manifest.json").stat().st_uid == 1000
    assert all_rows("out") == all_rows(run(ROOT / study, "inline", inline=True))


@pytest.mark.parametrize("name", ["roads.shp", "roads.shp.zip", "roads.gpkg", "roads.fgb"])
def test_a_study_of_a_gis_layer(inside, name):
    columns = {"from": ["r", "a", "a"], "to": ["a", "b", "c"], "w": [1, 2, 4], "u": 9, "c": 1}
    lines = shapely.linestrings([[(0, 0), (1, 0)], [(1, 0), (1, 1)], [(1, 0), (2, 0)]])
    gpd.GeoDataFrame(columns, geometry=lines, crs=3067).to_file(name)
    study = write_study(small_study(trees={"path": name, "root": "r", "routes": "fixed"}))
    inside("srd-batch", "run", study, "--out=out")
    rows = all_rows("out")
    assert rows == all_rows(run(study, "inline", inline=True))
    assert set(rows["results"]["baseline_srd"].to_pylist()) == {1 + (1 + 2) + (1 + 4)}


def test_every_kernel_comes_compiled(inside):
    sources = "".join(path.read_text() for path in (ROOT / "workers").rglob("*.py"))
    kept = inside("find", "/var/cache/numba", "-name", "*.nbi")
    assert sorted(re.findall(r"\.(\w+)-\d+\.py\d+\.nbi", kept)) == sorted(
        re.findall(r"(?m)^@entry\ndef (\w+)", sources)
    )


@pytest.mark.parametrize("engine", ["--inline", "--cpus=2"])
def test_closures_compile_nothing(inside, engine):
    listing = ["find", "/var/cache/numba", "-name", "*.nb?", "-printf", "%p %T@\n"]
    before = inside(*listing)
    assert COMPILING not in inside("srd-batch", "run", closures_study(), "--out=out", engine)
    assert inside(*listing) == before
    assert all_rows("out") == all_rows(run("study.json", "inline", inline=True))


def test_user_1000_can_compile_the_kernels_anew(inside):
    command = ["srd-batch", "run", closures_study(), "--out=out", "--inline"]
    assert COMPILING in inside("env", "-u", "NUMBA_CACHE_DIR", "-u", "NUMBA_CPU_NAME", *command)
    assert ".nbi" in inside("find", "/home/srd/.cache/srd-batch")
    assert all_rows("out") == all_rows(run("study.json", "inline", inline=True))
