"""What each public function shows in a real IPython."""

import gc
import html
import re

import pyarrow as pa
import pytest
from IPython.core.interactiveshell import InteractiveShell

import srd_batch as srd
from srd_batch import notebook
from tests.instances import PAPER

NASTY = "<b>x</b>"
LINKS = {"from": ["r", "r", "a"], "to": ["a", NASTY, NASTY], "minutes": [1, 5, 2]}
CLOSED = {"root": "r", "closures": True, "cutoff": 20, "columns": {"w": "minutes"}}
STUDY = {"networks": str(PAPER), "grid": {"norm": "linf", "N": 4, "K": 300}}
WORKS = {"event": ["works"], "parent": ["a"], "child": [NASTY]}
# Closing r→a leaves no way to a, and takes the other node from 1 + 2 to 5 minutes.
FIRST_LINK = "cuts off 1 of the 2 destinations, and lengthens the way to another 1, from 3 to 5 min"
SHOWN = {
    "read_tree": (lambda: srd.read_tree(PAPER), "The SRD is 407 today, and 939"),
    "generate_tree": (lambda: srd.generate_tree("star", 12), "12 edges, 12 of them to a leaf"),
    "read_network": (lambda: srd.read_network(LINKS, **CLOSED), "is 4 today, and 40 with"),
    "tree_from_network": (
        lambda: srd.tree_from_network(PAPER, "v1"),
        "No route leads to 7 nodes",
    ),
    "solve": (lambda: srd.solve(LINKS, N=1, **CLOSED), FIRST_LINK),
    "frontier": (lambda: srd.frontier(PAPER, "bottleneck", 4), "from 407 to 703 with at most 4"),
    "criticality": (lambda: srd.criticality(LINKS, **CLOSED), FIRST_LINK),
    "evaluate": (lambda: srd.evaluate(LINKS, WORKS, **CLOSED), "2 destinations, from 3 to 5 min"),
    "harden": (lambda: srd.harden(LINKS, N=1, B=1, **CLOSED), "With a budget of 1, the best plan"),
    "Study": (lambda: srd.Study(**STUDY), "It asks this of 'paper-example'"),
    "run": (lambda: srd.run(STUDY), "the SRD goes from 407 to 703"),
    "open_results": (lambda: srd.open_results(srd.run(STUDY)), "Its tables are results and trees"),
    "trend": (
        lambda: srd.run(STUDY, "runs/2027-01-01T00-00-00Z") and srd.trend("runs"),
        "1 firing",
    ),
}


@pytest.fixture
def shown(tmp_path):
    shell = InteractiveShell.instance(ipython_dir=str(tmp_path))
    shell.display_formatter.active_types = ["text/plain", "text/html"]
    yield lambda value: shell.display_formatter.format(value)[0].get("text/html")
    InteractiveShell.clear_instance()


def test_no_public_function_is_missing_here():
    assert {*srd.__all__} - {*SHOWN} == {"InputError", "RunError", "Network", "Tree", "__version__"}


@pytest.mark.parametrize("name", SHOWN)
def test_summary(shown, name):
    call, says = SHOWN[name]
    page = shown(call())
    assert says in html.unescape(page) and NASTY not in page
    assert len(re.findall("<tr>", page)) <= 11


def test_no_plan_is_no_error(shown):
    assert "Infeasible" in shown(srd.solve(PAPER, D=1e6))
    assert "met already" in shown(srd.solve(PAPER, D=1))


@pytest.mark.parametrize("name", ["criticality", "evaluate"])
def test_other_tables_look_as_they_did_and_ours_are_let_go(shown, name):
    table = SHOWN[name][0]()
    assert type(table) is pa.Table and shown(table[:1]) is None
    del table
    gc.collect()
    assert notebook._summaries == {}


def test_results_that_were_closed(shown):
    with srd.run(STUDY).results as results:
        assert "The worst case" in shown(results)
    assert "It has been closed" in shown(results)


def test_the_last_budget_of_a_curve_is_the_least_that_buys_all(shown):
    page = shown(srd.frontier(PAPER, "bottleneck", 4))
    last, rows = map(
        int, re.search(r"above (\d+) buys more.* its (\d+) breakpoints", page).groups()
    )
    levels = [srd.solve(PAPER, "bottleneck", K=budget, N=4).srd for budget in range(30)]
    assert (last, rows) == (levels.index(703), len({*levels}))
