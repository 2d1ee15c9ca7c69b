"""Made-up files in the forms that their owners keep them in, and what commands make of those."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from srd_batch.cli import app
from tests.instances import AS_KEPT

G = "--closures --cutoff 1000"


@pytest.fixture(autouse=True)
def files():
    shutil.copytree(AS_KEPT, ".", dirs_exist_ok=True)


def write(**texts):
    """`od_csv="…"` writes od.csv."""
    for name, text in texts.items():
        Path(".".join(name.rsplit("_", 1))).write_text(text)


def command(line):
    """What it prints. It raises what the command does."""
    done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def answer(line):
    return json.loads(command(f"{line} --json"))


def today(source):
    found = answer(f"solve {source} -N 0 -K 0 --norm hamming")
    return pytest.approx(found.get("srd", found.get("flow")), rel=1e-4)


def ranking(source):
    rows = answer(f"rank {source}")["criticality"]
    return {row.get("unit") or row["edge"]: pytest.approx(row["gain"]) for row in rows}


def gains(source):
    return {row["event"]: row["gain"] for row in answer(f"evaluate {source}")["events"]}
