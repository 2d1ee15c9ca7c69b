"""The report, in a real browser."""

import re
from pathlib import Path

import pytest

from srd_batch import InputError, Tree, run
from srd_batch.report.page import write_report
from tests.instances import (
    ALL_NORMS,
    HELSINKI,
    NOISE,
    PAPER,
    QUESTIONS,
    asking,
    percent,
    small_study,
)

CHARTS = ["srd", "cost", "heat", "critical", "srd-band", "cost-band", "steady", "plan"]


def drawn(page):
    marks = ".scatterlayer path, .heatmaplayer image, .barlayer path"
    return [chart for chart in CHARTS if page.locator(f"#{chart}:visible").locator(marks).count()]


def test_every_chart_is_drawn_and_the_selectors_change_them(report):
    grid = {"N": [3, 10, "all"], "K": percent(21), "D": percent(21)}
    study = small_study(
        trees=[str(HELSINKI), str(PAPER)], grid=grid, uncertainty={"samples": 5, **NOISE}
    )
    page = report(study | {"outputs": ["results", "frontier", "edges"]})
    assert drawn(page) == CHARTS
    assert "from 11,474 to 24,483" in page.inner_text("#findings")
    assert "Yliopistonkatu" in page.inner_text("#critical-table")
    assert "infeasible with N = 10" in page.inner_text("#cost")

    def shape(chart):
        return page.locator(f"#{chart} .scatterlayer").inner_html()

    for selector, index, chart in (
        ("budget", 0, "plan"),
        ("limit", 0, "critical"),
        ("norm", 1, "srd"),
        ("tree", 1, "srd"),
    ):
        before = shape(chart)
        page.select_option(f"#{selector}", index=index)
        assert shape(chart) != before
    assert "from 407 to" in page.inner_text("#findings")
    page.check("#log")
    assert drawn(page) == CHARTS


def test_norms_without_a_frontier_are_reported_from_the_grid(report):
    grid = {"norm": ALL_NORMS[2:], "N": [3, "all"], "K": percent(6), "D": percent(6)}
    page = report(small_study(grid=grid, uncertainty={"samples": 2, **NOISE}))
    for norm in grid["norm"]:
        page.select_option("#norm", norm)
        assert drawn(page) == CHARTS
        assert page.inner_text("main").count("no exact frontier") == 1


@pytest.mark.parametrize(
    ("changes", "charts", "advice"),
    [
        ({"outputs": "results"}, ["srd", "cost", "heat", "plan"], "Add edges to the study's"),
        ({"outputs": "frontier"}, ["srd", "cost", "plan"], "Add results to the study's"),
        ({"outputs": "edges"}, ["critical", "plan"], "Add results to the study's"),
        ({"outputs": "plans"}, ["critical", "plan"], "an uncertainty section"),
        (
            {"outputs": ["results", "plans"], "grid": {"D": [460, 500]}},
            ["srd", "cost", "critical", "plan"],
            "Add budgets K",
        ),
    ],
)
def test_a_missing_section_says_how_to_get_it(report, changes, charts, advice):
    page = report(small_study(**changes))
    assert drawn(page) == charts
    assert advice in page.inner_text("main")


@pytest.mark.parametrize(
    ("name", "said", "unsaid"),
    [
        ("shortest", "The shortest distance can rise", "SRD"),
        ("floor", "no destination nearer than 34", "shortest distance"),
        ("lower", "The SRD can fall", "rais"),
        ("streets lowered", "the plan lowers", "rise"),
        ("streets", "with at most 2 streets", "raised edge"),
        ("nodes with detours", "with at most 2 nodes", "SRD"),
    ],
)
def test_the_page_speaks_of_what_was_asked(report, name, said, unsaid):
    page = report(asking(name))
    for norm in QUESTIONS[name][2]:
        page.select_option("#norm", norm)
        text = page.inner_text("main")
        assert said in text and unsaid not in text
        assert not re.search(r"undefined|NaN|\bnan\b", text)
        assert set(drawn(page)) >= set(CHARTS[:-2])


@pytest.mark.parametrize("name", ["nodes", "streets with detours"])
def test_what_to_protect(report, name):
    study = asking(name) | {"measured_in": {"w": "<i>seconds", "c": "euros"}}
    study["grid"] |= {"N": 2, "protect": [0, 1, 2]}
    page = report(study)
    assert page.locator("#worst .barlayer path").count() == 3
    assert page.locator("#defence-table tr").count() == 4
    for count in (1, 2):
        page.select_option("#protect", index=count - 1)
        marked = page.evaluate("byId('defence').data.find((x) => x.name === 'Protected').x.length")
        assert marked == count
    findings = page.inner_text("#findings")
    assert re.search(r"Against a budget of \S+ euros, protecting .* to \S+ <i>seconds", findings)
    assert page.locator("main i").count() == 0


def test_an_edge_is_told_by_the_streets_that_cross_its_own(report):
    page = report(small_study(trees=str(HELSINKI)))
    assert "Yliopistonkatu (between Mikonkatu and Vuorikatu" in page.inner_text("#critical-table")
    assert "linf" not in page.inner_text("#opening")


def test_names_stay_text(report):
    nasty = [
        "</script><script>alert(1)</script>",
        "<img src=x onerror=alert(1)>",
        "<b>%{x}</b>'\"$data",
    ]
    tree = Tree.from_arrays(["<!--"] * 3, nasty, 1, [2, 3, 4], 1, labels={"<i>": nasty[::-1]})
    page = report(small_study(name=nasty[1], trees={nasty[0]: tree}))
    assert nasty[1] in page.inner_text("h1")
    assert page.input_value("#tree") == nasty[0]
    assert all(name in page.inner_text("#critical-table") for name in nasty)
    assert "<b>%{x}</b>" in page.locator("#critical").text_content()
    assert page.locator("main img, main b, main i, main a").count() == 0


def test_a_large_tree_is_reduced_and_a_rigid_one_is_no_error(report):
    rigid = Tree.from_arrays(["r"], ["a"], 0, 0, 1)
    trees = {"deep": {"generate": {"shape": "caterpillar", "edges": 60_000}}, "rigid": rigid}
    page = report(small_study(trees=trees, outputs=["results", "frontier", "edges"]))
    assert "reduced" in page.inner_text("#plan-note")
    assert page.evaluate("report.trees[0].outline.position.length") < 1500
    page.select_option("#tree", "rigid")
    assert "No edge can add" in page.inner_text("#findings")


def test_only_our_own_report_is_replaced_or_dropped():
    write_report(run(small_study(), "out", inline=True))
    run(small_study(name="renamed"), "out", inline=True, update=True)
    assert not Path("out/report.html").exists()
    Path("out/report.html").write_text("mine")
    with pytest.raises(InputError, match="not ours"):
        write_report(run(small_study(), "out", inline=True, update=True))
    assert Path("out/report.html").read_text() == "mine"
