"""The manual's examples run, and print what it says. A page may leave lines of output out."""

import doctest
import importlib
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from srd_batch import Study
from srd_batch.schedule.model import Schedule
from tests.instances import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "deploy" / "README.md"]
BLOCK = re.compile(r"(?ms)^```(console|pycon|yaml)\n(.*?)^```")


@pytest.fixture(autouse=True)
def _examples():
    shutil.copytree(ROOT / "scenarios", "scenarios")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.stem
)
def test_examples(page, cluster):
    environment = os.environ | {"RAY_ADDRESS": cluster.address}  # saves starting a Ray each time
    for kind, block in BLOCK.findall(page.read_text()):
        if kind == "yaml":
            Path("example.yaml").write_text(block)
            assert (Schedule if "jobs:" in block else Study).load("example.yaml")
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
        for step in re.split(r"(?m)^\$ ", block)[1:] if kind == "console" else ():
            command, *expected = step.splitlines()
            done = subprocess.run(
                command, shell=True, capture_output=True, text=True, env=environment
            )
            assert done.returncode == 0, done.stderr
            assert [line for line in expected if line not in done.stdout + done.stderr] == []


@pytest.mark.parametrize(
    "module",
    [
        "solving.solution",
        "solving.curves",
        "networks.tree",
        "networks.read",
        "networks.network",
        "study.model",
    ],
)
def test_docstrings(module):
    failed, attempted = doctest.testmod(importlib.import_module(f"srd_batch.{module}"))
    assert failed == 0 < attempted


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
