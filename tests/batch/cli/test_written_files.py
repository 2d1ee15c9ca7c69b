"""The files that commands write: who may read them, and what is said if they cannot be stored."""

import stat
from pathlib import Path

import pytest

from srd_batch import open_results, run
from srd_batch.report.page import write_report
from tests.instances import fire_service
from tests.processes import on_a_full_disk


@pytest.fixture
def out():
    source = fire_service(routes=None, closures=True, cutoff=600)
    return run({"networks": source, "outputs": ["criticality"]}, "out", inline=True).out


def test_a_file_that_is_written_again_stays_private(out):
    def write():
        write_report(out)
        with open_results(out) as results:
            results.export_csv("rows.csv", "criticality")
            results.export_geo("rows.gpkg")

    files = [Path(out, "report.html"), Path("rows.csv"), Path("rows.gpkg")]
    write()
    for file in files:
        file.chmod(0o600)
    before = [file.stat().st_ino for file in files]
    write()
    assert [stat.S_IMODE(file.stat().st_mode) for file in files] == [0o600] * 3
    assert all(file.stat().st_ino != node for file, node in zip(files, before, strict=True))


def test_a_full_disk_is_told_with_the_file(out):
    for file, command in (
        ("out/report.html", ["report", out]),
        ("rows.csv", ["show", out, "--csv", "rows.csv"]),
        ("rows.gpkg", ["show", out, "--geo", "rows.gpkg"]),
    ):
        done = on_a_full_disk(*command)
        assert done.returncode == 1 and f"{file}: File too large." in done.stderr
        assert not Path(file).exists()
