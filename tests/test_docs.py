"""The manual's examples run, and print what it says. A page may leave lines of output out."""

import doctest
import inspect
import re
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import srd_batch
from srd_batch import Study, criticality, evaluate, harden, run, solve
from srd_batch.schedule.model import Schedule
from tests.fleets import FEEDERS
from tests.instances import ROOT
from tests.manual_files import write_city, write_survey, write_town
from tests.scheduling import SERVERS
from tests.warm import warm_environment

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), ROOT / "deploy" / "README.md"]
BLOCK = re.compile(r"(?ms)^```(console|pycon|yaml)\n(.*?)^```")
EXAMPLE = Path("scenarios/example.yaml")
QUESTION_KEYS = ("measure", "direction", "upgrade", "floor")


@pytest.fixture(autouse=True)
def _examples():
    shutil.copytree(ROOT / "scenarios", "scenarios")


def blocks_of(page, *kinds):
    return [(kind, block) for kind, block in BLOCK.findall(page.read_text()) if kind in kinds]


def needs_ray(page):
    starts_a_run = r"(?m)^\$ .*srd-batch (schedule )?(run|fire) (?!.*--inline)"
    return bool(re.search(starts_a_run, page.read_text()))


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[SERVERS] * needs_ray(page))
        for page in PAGES
        if blocks_of(page, "console", "pycon")
    ],
)
def test_examples(page, request):
    ray = {"RAY_ADDRESS": request.getfixturevalue("cluster").address} if needs_ray(page) else {}
    if "city.osm.pbf" in page.read_text():
        write_city(Path())
    for kind, block in blocks_of(page, "console", "pycon"):
        if kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
        for step in re.split(r"(?m)^\$ ", block)[1:] if kind == "console" else ():
            command, *expected = step.splitlines()
            own = warm_environment(**{} if "in this process" in step else ray)
            done = subprocess.run(command, shell=True, capture_output=True, text=True, env=own)
            assert done.returncode == 0, done.stderr
            assert [line for line in expected if line not in done.stdout + done.stderr] == []


def settings_files(of_schedules):
    return [
        pytest.param(block, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, (_, block) in enumerate(blocks_of(page, "yaml"), 1)
        if ("jobs:" in block) == of_schedules
    ]


@pytest.mark.parametrize("text", settings_files(of_schedules=True))
def test_each_schedule_names_studies_that_load(text):
    """It is not fired, since it names other machines."""
    EXAMPLE.write_text(text)
    jobs = Schedule.load(EXAMPLE).jobs
    assert jobs and all(Study.load(job.study).trees for job in jobs)


@pytest.mark.slow
@pytest.mark.parametrize("text", settings_files(of_schedules=False))
def test_each_study_runs_and_agrees_with_single_questions(text):
    EXAMPLE.write_text(text)
    assert Study.load(EXAMPLE)
    if "edges: 50000" in text:  # as it stands, the study with every key stores billions of rows
        text = text.replace("edges: 50000", "edges: 50").replace("samples: 200", "samples: 1")
        EXAMPLE.write_text(text)
    if "survey.xlsx" in text:
        write_survey(EXAMPLE.parent)
    if "city.osm.pbf" in text:
        write_city(EXAMPLE.parent)
    if "feeders.csv" in text:
        (EXAMPLE.parent / "feeders.csv").write_text(FEEDERS.read_text().split("MV1.102-F01")[0])
    if "roads.gpkg" in text:
        write_town(EXAMPLE.parent)
    given, study = yaml.safe_load(text), Study.load(EXAMPLE)
    question = {key: given[key] for key in QUESTION_KEYS if key in given}
    done = run(study, "out", inline=True)
    usual = ["hardening" if study.hardens else "results"]
    assert all(done.manifest.rows(table) for table in given.get("outputs", usual))
    with done.results as results:
        if study.hardens:
            row = results.table("hardening").to_pylist()[1]
            alone = harden(study.tree(), B=row["B"], money=given.get("money"), **question)
            assert (row["status"], row["loss"]) == ("optimal", pytest.approx(alone.loss))
        elif "grid" in given:
            check_scenarios(study, question, results.table(), done.scenarios)
        for table, ask in (("events", evaluate), ("criticality", criticality)):
            if table in given.get("outputs", ()):
                gains = results.table(table, sample=0)["gain"].to_pylist()
                assert gains == ask(study.tree(), **question)["gain"].to_pylist() and any(gains)


def check_scenarios(study, question, rows, count):
    """Every row is proved, and the last and the one that gains most are what `solve` gives."""
    assert len(rows) == count
    assert set(rows["status"].to_pylist()) <= {"optimal", "infeasible"}
    assert set(rows["tree"].to_pylist()) - {"all"} == {x.network for x in study.variants()}
    assert set(rows["sample"].to_pylist()) == set(range(study.samples + 1))
    best, last = (x.to_pylist()[0] for x in (rows.sort_by([("gain", "descending")])[:1], rows[-1:]))
    assert best["gain"] > 0
    for row in (best, last):
        asked = {key: row[key] for key in ("norm", "K", "D", "N", "protect") if key in row}
        varied = {column.name: row[column.name] for column in study.layout(()).varied}
        alone = solve(
            study.tree(row["tree"], row["sample"], **varied), **asked, **question
        ).to_dict()
        answer = "gain" if row["D"] is None else "cost"
        assert (row["status"], row[answer]) == (alone["status"], pytest.approx(alone[answer]))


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
        *("sums", "sums.knapsack", "search", "search.cuts", "search.enumeration"),
        *("search.lagrangian", "defence"),
        *("measures.shortest", "measures.flow", "measures.spanning"),
    ],
)
def test_each_solver_has_a_worked_example_that_runs(name):
    outcome = doctest.testmod(import_module(f"srd_workers.core.{name}"))
    assert outcome.attempted and not outcome.failed
