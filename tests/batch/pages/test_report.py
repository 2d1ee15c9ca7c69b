"""The report, in a real browser."""

import re
from pathlib import Path

import numpy as np
import pytest

from srd_batch import InputError, Tree, frontier, run, solve
from srd_batch.report.page import write_report
from tests.batch.pages.conftest import traces
from tests.instances import (
    ALL_NORMS,
    HELSINKI,
    NOISE,
    PAPER,
    QUESTIONS,
    ROOT,
    asking,
    percent,
    small_study,
)

STARTER = ROOT / "srd_batch" / "starter" / "study.yaml"


def line(page, name):
    return page.evaluate("(name) => byId('chart').data.find((x) => x.name === name)", name)


def test_the_papers_two_answers_are_in_the_table_the_menus_and_the_chart(report):
    page = report(STARTER)
    page.select_option("#only-norm", "linf"), page.select_option("#only-N", "4")
    for typed, goal, answer in (
        ("K = 140", "K = 140 (50%)", "581.95"),
        ("460", "D = 460", "33.5776"),
    ):
        page.fill("#find", typed.replace(" ", ""))
        (row,) = page.locator("#rows tbody tr").all()
        assert goal in row.inner_text() and answer in row.inner_text()
        row.click()
        assert page.inner_text("#choose-goal option:checked") == goal
        assert answer in page.inner_text("#worst")
        assert any(answer in tip for tip in line(page, "N = 4")["customdata"])
    page.fill("#find", "no such row")
    assert "No row passes" in page.inner_text("#rows")


def test_on_a_logarithmic_axis_a_straight_piece_is_a_curve(report):
    page = report(STARTER)
    page.check("#log")
    drawn, curve = line(page, "N = 1"), frontier(PAPER, "linf", 1)
    budgets = np.geomspace(15, 280, 40)
    between = np.interp(np.log(budgets), np.log(drawn["x"][1:]), drawn["y"][1:])
    assert between == pytest.approx(curve(budgets), rel=2e-3) and curve(42) == pytest.approx(
        424.68, abs=0.01
    )
    assert page.locator("#chart .xtick").all_text_contents() == ["20", "50", "100", "200"]


def test_the_menus_change_the_plan_and_the_chart(report):
    grid = {"N": [3, 10, "all"], "K": percent(21), "D": percent(21)}
    trees, samples = [str(HELSINKI), str(PAPER)], {"samples": 5, **NOISE}
    page = report(
        small_study(trees=trees, grid=grid, uncertainty=samples, outputs=["results", "edges"])
    )
    assert "from 11,474 to 24,483" in page.inner_text("#curve")
    assert "Yliopistonkatu (between Mikonkatu and Vuorikatu" in page.inner_text(
        "#worst table >> nth=0"
    )
    assert "linf" not in page.inner_text("#opening")
    assert "chosen most often" in page.inner_text("#samples")
    page.select_option("#only-N", "10")
    for menu, index, figure in (
        ("choose-goal", 1, "worst-map"),
        ("choose-N", 0, "worst-map"),
        ("choose-norm", 1, "chart"),
        ("network", 1, "chart"),
    ):
        before = page.locator(f"#{figure} .scatterlayer").inner_html()
        page.select_option(f"#{menu}", index=index)
        assert page.locator(f"#{figure} .scatterlayer").inner_html() != before
    assert "from 407 to" in page.inner_text("#curve")
    page.evaluate("chooseAndShow({ 'only-N': '77' })")  # as another network's may be
    assert page.locator("#rows tbody tr").count() == 100


def test_without_a_frontier_the_chart_has_the_grids_plans_inside_its_axes(report):
    page = report(small_study(grid={"norm": ALL_NORMS[2:], "N": 3, "K": percent(11)}))
    for norm in ALL_NORMS[2:]:
        page.select_option("#choose-norm", norm)
        drawn, (_, last) = line(page, "N = 3"), page.evaluate("byId('chart').layout.xaxis.range")
        best = solve(PAPER, norm, N=3)
        assert (drawn["x"][-1], drawn["y"][-1]) == pytest.approx((best.cost, best.srd))
        assert best.cost < last and "there is no exact curve" in page.inner_text("#curve")


@pytest.mark.parametrize("outputs", ["results", "frontier", "edges", "plans"])
def test_an_exact_frontier_tells_the_plans_whatever_is_stored(report, outputs):
    page = report(small_study(outputs=outputs))
    page.select_option("#choose-goal", "D460")
    assert "costs 33.5776" in page.inner_text("#worst") and traces(page, "worst-map")["Raised"] == 4
    assert page.is_visible("#chart") and page.is_visible("#rows") == (outputs == "results")


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("shortest", "takes the shortest distance from", "SRD"),
        ("floor", "no destination nearer than 34", "shortest distance"),
        ("lower", "SRD falls by", "rais"),
        ("streets lowered", "The plan lowers", "rise"),
        ("streets", "with at most 2 streets", "raised edge"),
        ("nodes with detours", "with at most 2 nodes", "SRD"),
    ],
)
def test_the_page_speaks_of_what_was_asked(report, name, said, unsaid):
    page = report(asking(name))
    for norm in QUESTIONS[name][2]:
        page.select_option("#choose-norm", norm)
        text = page.inner_text("main")
        assert said in text and unsaid not in text
        assert not re.search(r"undefined|NaN|\bnan\b", text)
        assert page.is_visible("#chart")


@pytest.mark.parametrize("name", ["nodes", "streets with detours"])
def test_what_to_protect(report, name):
    study = asking(name) | {"measured_in": {"w": "<i>seconds", "c": "euros"}}
    study["grid"] |= {"N": 2, "protect": [0, 1, 2]}
    page = report(study)
    assert page.locator("#protect tbody tr").count() == 3
    for count in (1, 2) if name == "nodes" else ():  # the town has no map
        page.select_option("#choose-protect", str(count))
        assert traces(page, "protect-map")["Protected"] == count
    if name == "nodes":
        page.click("#protect tbody tr >> nth=1")
        assert (
            traces(page, "protect-map")["Protected"]
            == 1
            == int(page.input_value("#choose-protect"))
        )
    assert re.search(r"Protecting .* helps most: .* <i>seconds", page.inner_text("#protect"))
    assert page.locator("main i").count() == 0


def test_names_stay_text(report):
    nasty = [
        "</script><script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        "<b>%{x}</b>'\"$data",
    ]
    tree = Tree.from_arrays(["<!--"] * 3, nasty, 1, [2, 3, 4], 1, labels={"<i>": nasty[::-1]})
    page = report(small_study(name=nasty[1], trees={nasty[0]: tree}))
    assert nasty[1] in page.inner_text("h1")
    assert all(name in page.inner_text("#worst table >> nth=0") for name in nasty)
    assert "<b>%{x}</b>" in page.locator("#worst-map").text_content()
    assert page.locator("main img, main b, main i, main a").count() == 0


def test_a_large_tree_is_reduced_and_a_rigid_one_is_no_error(report):
    rigid = Tree.from_arrays(["r"], ["a"], 0, 0, 1)
    trees = {"deep": {"generate": {"shape": "caterpillar", "edges": 60_000}}, "rigid": rigid}
    page = report(small_study(trees=trees, outputs=["results", "frontier", "edges"]))
    assert "reduced" in page.inner_text("#overview")
    assert page.evaluate("NETWORKS[0].drawing.word.length") < 2000
    page.select_option("#network", "rigid")
    assert "No plan with at most 4 edges can change the SRD" in page.inner_text("#worst")


def test_only_our_own_report_is_replaced_or_dropped():
    write_report(run(small_study(), "out", inline=True))
    run(small_study(name="renamed"), "out", inline=True, update=True)
    assert not Path("out/report.html").exists()
    Path("out/report.html").write_text("mine")
    with pytest.raises(InputError, match="not ours"):
        write_report(run(small_study(), "out", inline=True, update=True))
    assert Path("out/report.html").read_text() == "mine"
