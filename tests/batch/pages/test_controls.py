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
    "a floor": {"floor": 3},
    "plans alone": {"outputs": ["plans"], "grid": GRID | {"norm": "l1"}},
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
    """Each option of each menu once, each box, and a row of each table. In the page, since that is
    quicker. Every figure is made, and Plotly draws the first of each that it is given."""
    page.evaluate(
        """() => {
            const react = Plotly.react;
            Plotly.react = (box, ...figure) => box.data || react(box, ...figure);
            const controls = document.querySelectorAll("select:not(#network), input");
            for (const { id, type, length } of controls) {
                if (type !== "select-one") byId(id)?.click();
                for (let i = 0; i < Math.min(length, byId(id)?.length); i++) {
                    byId(id).selectedIndex = i;
                    byId(id).dispatchEvent(new Event("change"));
                }
            }
            for (let i = 0; i < document.querySelectorAll("#folds table").length; i++)
                document.querySelectorAll("#folds table")[i].querySelector("td button")?.click();
            Plotly.react = react;
        }"""
    )


@pytest.mark.parametrize("kind", KINDS)
def test_no_script_error(report, kind):
    trees = sources(kind)
    page = report({"trees": trees, "grid": GRID, "outputs": ["results", "plans"]} | KINDS[kind])
    for name in trees:
        page.select_option("#network", name)
        use_every_control(page)
        assert not re.search(r"undefined|NaN|\bnull\b", page.inner_text("main"))
        assert bool(page.locator(".zoom").count()) == (name != "divert blind") or "plans" in kind
    page.set_viewport_size({"width": 400, "height": 800})


def test_one_network_s_map_does_not_stay_for_another(report):
    blind = {"path": str(READING / "nomap.csv"), "routes": "divert", "root": "A", "fill": FILL}
    trees = {"placed": sources("a floor")["divert placed"], "blind": blind}
    page = report(
        {"trees": trees, "grid": GRID | {"norm": "linf"}, "outputs": ["results", "plans"]}
    )
    assert page.is_visible("#map") and page.is_visible("#worst-map")
    page.select_option("#network", "blind")
    assert not page.is_visible("#map") and not page.is_visible("#worst-map")
    assert page.is_visible("#worst table >> nth=0")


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
    assert f"{len(placed) - 1} of the 3 links are drawn" in page.inner_text("#overview")
