"""`show` fits one screen, and its numbers are those of the tables."""

import re
import textwrap
from pathlib import Path

import numpy as np
import pytest

from srd_batch import run, solve
from srd_batch.cli.overview import print_overview
from tests.instances import (
    ALL_NORMS,
    FIRE_STATION,
    NOISE,
    PAPER,
    PLACES,
    QUESTIONS,
    ROADS,
    ROOT,
    asking,
    percent,
    small_study,
)
from tests.processes import cli

CITY = {"path": str(ROADS), "nodes": str(PLACES), "closures": True, "trips": "all", "cutoff": 900}
CITY["leave_out"] = "10%"
CITY["events"] = str(ROOT / "scenarios" / "helsinki-events.csv")
STATION = CITY | {"trips": None, "root": FIRE_STATION}
EVERYTHING = {"upgrade": "roads", "outputs": ["results", "plans", "criticality", "events"]}
STUDIES = {
    **{name: asking(name) for name in QUESTIONS},
    "a city": {"networks": CITY, "grid": {"N": [1, 2], "protect": [0, 1]}} | EVERYTHING,
    "long names": {"networks": {f"{i} {'name ' * 30}": STATION for i in range(5)}, "grid": {"N": 1}}
    | EVERYTHING,
    "a ranking alone": {"networks": STATION, "outputs": ["criticality"]},
    "thousands": small_study(
        trees={"generate": {"edges": 5000}}, grid={"N": [1300, "all"], "K": [1.234e3, "50%"]}
    ),
    "curves alone": small_study(outputs=["frontier"]),
    "plans alone": small_study(outputs=["plans"]),
    "many trees": small_study(
        trees={str(i): {"generate": {"edges": 30, "seed": i}} for i in range(30)},
        grid={"norm": ALL_NORMS, "N": [*range(1, 9)], "K": percent(3), "D": percent(3)},
    ),
}


@pytest.fixture
def shown(capsys):
    def show(study, **filters):
        with run(study, "out", inline=True).results as results:
            capsys.readouterr()
            print_overview(results, filters, "out")
        return capsys.readouterr().out

    return show


@pytest.mark.parametrize("name", STUDIES)
def test_it_fits_forty_rows_of_eighty_columns(shown, name):
    text = shown(STUDIES[name])
    assert sum(len(textwrap.wrap(line, 80)) or 1 for line in text.splitlines()) <= 40
    assert "\nAsked: " in text and "\n• " in text and "More: srd-batch show out --all\n" in text
    assert not re.search(r"\bnan\b|None", text)
    if name == "many trees":
        assert "Of 30 trees" in text and "--table league has all the trees. Choose with" in text


def test_what_was_left_out_comes_before_the_three_questions(shown):
    text = shown(STUDIES["a city"])
    order = ["Asked", "461 of 5,988", "matters most", "Of 5 events", "The worst case", "Protecting"]
    assert sorted(order, key=text.index) == order


def test_every_cell_of_the_sweep_is_what_solve_gives(shown):
    text = shown(ROOT / "scenarios" / "paper-example.yaml")
    rows = re.findall(r"(?m)^    (\w+): (?:SRD at|cost of) ([KD]) = (\S+) (.*)", text)
    assert {row[:2] for row in rows} == {(norm, axis) for norm in ALL_NORMS for axis in "KD"}
    rows.append(("linf", "K", "100%", re.search("SRD at any budget(.*)", text)[1]))
    for norm, axis, value, cells in rows:
        for limit, cell in zip([2, 4, 8, "all"], cells.split(), strict=True):
            found = solve(PAPER, norm, N=limit, **{axis: value})
            assert float(cell) == pytest.approx(found.srd if axis == "K" else found.cost, rel=1e-4)


def test_the_range_over_samples(shown):
    study = small_study(grid={"norm": "linf", "N": 4, "K": 50}, uncertainty=NOISE | {"samples": 40})
    said = re.search(r"is between (\S+) and (\S+) in nine tenths of 40 samples", shown(study))
    results = run(study, "out").results
    levels = np.sort([solve(results.tree(sample=i + 1), K=50, N=4).srd for i in range(40)])
    assert [*map(float, said.groups())] == pytest.approx(levels[[1, 37]], rel=1e-3)
    assert said[0] in shown(study, K=["50"])


def test_filters_choose_the_scenario_and_all_has_the_rest():
    run(small_study(), "out", inline=True)
    text = cli("show", "out", "--norm", "bottleneck", "-N", 4, "-D", 460).stdout
    assert "SRD of 460 with at most 4 edges needs a price of up to 5 per edge" in text
    assert "What does a budget buy?" in cli("show", "out", "--all").stdout
    assert (
        "It has norm: linf, bottleneck; N: 1, 4, all."
        in cli("show", "out", "-N", 7, status=2).stderr
    )
    off_the_grid = f"{solve(PAPER, K=12.34, N=4).srd:.5g}"  # an exact frontier has it
    assert off_the_grid in cli("show", "out", "-K", 12.34).stdout


@pytest.mark.parametrize("command", ["rank", "evaluate --hit w=1", "solve -N 1"])
def test_one_question_has_its_answer_first(command):
    Path("links.csv").write_text("from,to,w\nr,a,1\nr,b,5\na,b,2")
    name, *flags = command.split()
    flags += ["--closures", "--root", "r", "--cutoff", 20]
    flags += ["--measured-in", "w=minutes", "--measured-in", "demand=schools"]
    first, rest = cli(name, "links.csv", *flags).stdout.split("\n", 1)
    # Without r→a no way leads to a, and that to b is 5 minutes in place of 1 + 2.
    assert (
        "cuts off 1 of the 2 schools, and lengthens the way to another 1, from 3 to 5 min" in first
    )
    assert "no way shorter than 20 minutes" in first + rest
    assert re.search(r"SRD (rises by\n.* 21\n|from 4 to 25 schools × minutes)", rest)
