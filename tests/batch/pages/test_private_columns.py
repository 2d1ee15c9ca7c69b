"""A page is made to be shared. It holds names, and the columns that the user chooses."""

import shutil
from pathlib import Path

import pytest

from srd_batch import InputError, run
from srd_batch.networks.labels import naming_labels, place_labels
from srd_batch.report.page import write_report
from tests.instances import DEFAULTS
from tests.processes import cli

READING = ["--closures", "--undirected", "--fill", "w=length", "--root", "24.0 60.0"]


@pytest.fixture(autouse=True)
def _files():
    for file in DEFAULTS.glob("private*"):
        shutil.copy(file, ".")


@pytest.mark.parametrize("upgrade", ["edges", "roads", "nodes"])
@pytest.mark.parametrize("header", ["owner_phone", "owner_name"])
def test_a_report_has_only_the_columns_that_are_chosen(upgrade, header):
    links, study = Path("private.geojson"), Path("private.yaml")
    text = links.read_text().replace("owner_phone", header)
    links.write_text(text.replace('"name"', '"note"') if header == "owner_name" else text)
    study.write_text(f"{study.read_text()}upgrade: {upgrade}\n")
    run(study, "out", inline=True)
    page = Path(write_report("out")[0]).read_text()
    assert "SECRET" not in page and "HIDDEN" not in page
    page = Path(write_report("out", labels=[header, "Diagnosis"])[0]).read_text()
    assert "SECRET-555-0100" in page and "dialysis" in page and "Jane Roe" not in page
    with pytest.raises(InputError, match="Did you mean 'patient'"):
        write_report("out", labels=["patients"])


@pytest.mark.parametrize("command", ["rank", "check"])
def test_so_has_a_map(command):
    line = [command, "private.geojson", *READING, "--nodes", "private-homes.geojson", "--map"]
    cli(*line, "plain.html")
    page = Path("plain.html").read_text()
    assert "SECRET" not in page and "HIDDEN" not in page
    cli(*line, "chosen.html", "--label", "patient")
    page = Path("chosen.html").read_text()
    assert "Jane Roe" in page and "SECRET" not in page and "dialysis" not in page


def test_which_headers_name_a_thing():
    named = ["Street", "name:en", "ROAD_NAME", "FULLNAME", "school name", "ref"]
    others = ["owner_name", "patient", "street_address", "road_type", "username", "last name"]
    assert naming_labels([*others, *named]) == named
    assert place_labels(["full_name", "name"]) == ["name"]


def test_a_map_is_refused_before_the_ranking_is_made():
    done = cli("rank", DEFAULTS / "inner.csv", "--map", "x.html", "--csv", "x.csv", status=2)
    assert "no coordinates" in done.stderr and not done.stdout and not Path("x.csv").exists()
    assert "The edge that matters most" in cli("rank", DEFAULTS / "inner.csv").stdout
