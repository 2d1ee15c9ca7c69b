"""The manual's examples run, and print what it says. A page may leave lines of output out."""

import doctest
import inspect
import re
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest

import srd_batch
from srd_batch import Study
from srd_batch.schedule.model import Schedule
from tests.instances import ROOT
from tests.warm import warm_environment

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), ROOT / "deploy" / "README.md"]
BLOCK = re.compile(r"(?ms)^```(console|pycon|yaml)\n(.*?)^```")


@pytest.fixture(autouse=True)
def _examples():
    shutil.copytree(ROOT / "scenarios", "scenarios")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.stem
)
def test_examples(page, cluster):
    environment = warm_environment(RAY_ADDRESS=cluster.address)  # saves starting a Ray each time
    for kind, block in BLOCK.findall(page.read_text()):
        if kind == "yaml":
            Path("example.yaml").write_text(block)
            assert (Schedule if "jobs:" in block else Study).load("example.yaml")
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
        for step in re.split(r"(?m)^\$ ", block)[1:] if kind == "console" else ():
            command, *expected = step.splitlines()
            own = warm_environment() if "in this process" in step else environment
            done = subprocess.run(command, shell=True, capture_output=True, text=True, env=own)
            assert done.returncode == 0, done.stderr
            assert [line for line in expected if line not in done.stdout + done.stderr] == []


EXPORTED = {name: getattr(srd_batch, name) for name in srd_batch.__all__}
FUNCTIONS = [name for name, value in EXPORTED.items() if inspect.isfunction(value)]


@pytest.mark.parametrize("name", [*FUNCTIONS, "Tree", "Network", "Study"])
def test_docstring_examples(name):
    module = inspect.getmodule(EXPORTED[name])
    examples = doctest.DocTestFinder().find(EXPORTED[name], module=module, globs=vars(module))
    outcomes = [doctest.DocTestRunner().run(example) for example in examples]
    assert outcomes[0].attempted and not any(outcome.failed for outcome in outcomes)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstrings_give_the_arguments_and_what_is_returned(name):
    arguments = re.search(r"(?s)\nArgs:\n(.*)\nReturns:\n", inspect.getdoc(EXPORTED[name]))[1]
    described = ", ".join(re.findall(r"(?m)^    (\w[\w, ]*):", arguments)).split(", ")
    assert set(inspect.signature(EXPORTED[name]).parameters) - {"options"} <= set(described)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


@pytest.mark.parametrize(
    "name",
    [
        *("sums", "sums.knapsack", "search", "search.enumeration", "lagrangian", "defence"),
        *("measures.shortest", "measures.flow", "measures.spanning"),
    ],
)
def test_each_solver_has_a_worked_example_that_runs(name):
    outcome = doctest.testmod(import_module(f"srd_workers.core.{name}"))
    assert outcome.attempted and not outcome.failed
