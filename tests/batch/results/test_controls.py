"""Every control of the report, on every kind of study, with and without coordinates.

The fixture `report` fails at any script error.
"""

import re

import pandas as pd
import pytest

from tests.instances import DATA, FILL, NOISE, READING

TOWN = {"path": str(DATA / "town.csv"), "root": "0", "undirected": True}
GRID = {"norm": ["bottleneck", "hamming"], "N": [1, 2], "K": ["30%", "100%"]}
KINDS = {
    "every table": {
        "outputs": ["results", "frontier", "edges", "plans", "criticality"],
        "grid": GRID | {"norm": ["linf", "l1"], "D": "50%"},
        "uncertainty": {"samples": 2, **NOISE},
    },
    "protected streets": {"upgrade": {"by": "street"}, "grid": GRID | {"protect": [0, 1, 2]}},
    "the shortest distance by nodes": {"measure": "shortest", "upgrade": "nodes"},
    "roads and targets": {"upgrade": "roads", "grid": {"N": 2, "D": ["10%", "100%"]}},
    "a floor": {"floor": 3, "outputs": ["plans"]},
    "lowering": {"direction": "lower"},
    "a ranking alone": {"outputs": ["criticality"]},
}
WITH_CLOSURES = ("protected streets", "roads and targets", "a ranking alone")


def sources(kind):
    """Fixed routes, and detours or closures; each with a map and then without."""
    nodes = pd.read_csv(DATA / "town-nodes.csv")
    nodes.drop(columns=["x", "y"], errors="ignore").to_csv("blind.csv", index=False)
    nodes.assign(x=nodes.index % 4, y=nodes.index // 4).to_csv("placed.csv", index=False)
    kinds = {"fixed": {"routes": "fixed", "fill": {"l": 0}}}
    if kind != "lowering":
        kinds["divert"] = {"routes": "divert", "closures": kind in WITH_CLOSURES}
    return {
        f"{name} {where}": TOWN | keys | {"nodes": f"{where}.csv"}
        for name, keys in kinds.items()
        for where in ("placed", "blind")
    }


def use_every_control(page):
    """Each option of each selector once, and the check box. In the page, since that is quicker.

    Each change makes every figure anew. Plotly gets those that differ from what their box shows.
    """
    page.evaluate(
        """() => {
            const [react, shown] = [Plotly.react, new Map()];
            Plotly.react = (box, ...figure) => {
                const text = JSON.stringify(figure);
                if (shown.get(box) !== text) react(box, ...figure);
                shown.set(box, text);
            };
            const changed = (x) => x.dispatchEvent(new Event("change", { bubbles: true }));
            for (const control of document.querySelectorAll("select:not(#tree), input")) {
                if (!control.checkVisibility()) continue;
                if (control.type !== "select-one") control.click();
                const chosen = control.selectedIndex;
                for (let i = 0; i < control.length; i++)
                    if (i !== chosen) { control.selectedIndex = i; changed(control); }
            }
            Plotly.react = react;
        }"""
    )


@pytest.mark.parametrize("kind", KINDS)
def test_no_script_error(report, kind):
    trees = sources(kind)
    page = report({"trees": trees, "grid": GRID, "outputs": ["results", "plans"]} | KINDS[kind])
    for name in trees:
        page.select_option("#tree", name)
        use_every_control(page)
        assert not re.search(r"undefined|NaN|\bnull\b", page.inner_text("main"))
        has_map = page.is_visible("#map") or page.is_visible("#overview-figure .zoom")
        assert has_map == name.endswith("placed")
    page.set_viewport_size({"width": 400, "height": 800})


def test_one_network_s_map_does_not_stay_for_another(report):
    blind = {"path": str(READING / "nomap.csv"), "routes": "divert", "root": "A", "fill": FILL}
    trees = {"placed": sources("a floor")["divert placed"], "blind": blind}
    page = report(
        {"trees": trees, "grid": GRID | {"norm": "linf"}, "outputs": ["results", "plans"]}
    )
    assert page.is_visible("#map") and page.is_visible("#defence")
    page.select_option("#tree", "blind")
    assert not page.is_visible("#map") and not page.is_visible("#defence")
    assert page.is_visible("#defence-table")


@pytest.mark.parametrize("placed", [["A"], ["B", "C"]])
def test_a_network_with_only_some_of_its_coordinates(report, placed):
    pd.DataFrame({"node": placed, "x": range(len(placed)), "y": 0}).to_csv("some.csv", index=False)
    source = {
        "path": str(READING / "nomap.csv"),
        "closures": True,
        "root": "A",
        "nodes": "some.csv",
    }
    outputs = ["results", "plans", "criticality"]
    page = report({"trees": source, "grid": {"N": 1}, "outputs": outputs})
    use_every_control(page)
    assert f"{len(placed) - 1} of the 3 links are drawn" in page.inner_text("#map-note")
