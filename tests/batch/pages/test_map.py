"""The report's map, in a real browser."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from srd_batch import read_network, run, solve
from srd_batch.cli.details import print_details
from srd_batch.report.page import render
from tests.batch.pages.conftest import on_screen, traces
from tests.benchmarks.networks import street_grid
from tests.instances import (
    FIRE_STATION,
    NOISE,
    PAPER,
    PLACES,
    ROADS,
    fire_service,
    percent,
    random_town,
    small_study,
)


def hover_text(page, name, index=0, figure="worst-map"):
    page.mouse.move(0, 0)
    page.wait_for_selector(f"#{figure} + .tip", state="hidden")
    page.mouse.move(*on_screen(page, figure, name, index), steps=2)
    return page.wait_for_selector(f"#{figure} + .tip").text_content()


def test_helsinki_has_its_root_its_places_and_the_plan(report):
    trees = {"centre": fire_service(), "plain": str(PAPER)}
    page = report(small_study(trees=trees, grid={"norm": "linf", "N": 10, "K": percent(11)}))
    sizes = traces(page, "worst-map")
    assert (sizes["Root"], sizes["Destination"], sizes["Raised"]) == (1, 70, 10)
    assert hover_text(page, "Root").startswith("Root Korkeavuorenkatu")
    assert "Demand delayed" in hover_text(page, "Loses most")
    assert "200 m" in page.locator("#worst-map").text_content()
    before = page.locator("#worst-map .scatterlayer").inner_html()
    page.select_option("#choose-goal", index=1)
    assert page.locator("#worst-map .scatterlayer").inner_html() != before
    page.select_option("#network", "plain")
    assert "Destination" not in traces(page, "worst-map")


@pytest.mark.parametrize("west", [24, 179.999])
def test_proportions_are_true_and_names_stay_text(report, west):
    nasty = "<img src=x onerror=alert(1)>%{x}</script>"
    links = {"from": ["r", "r"], "to": [nasty, "n"], "w": [1, 1], "u": 1, "c": 1, "street": nasty}
    east = (west + 0.02 + 180) % 360 - 180  # at 60° north, as far as 0.01° of latitude
    nodes = {"node": ["r", nasty, "n"], "lon": [west, east, west], "lat": [60, 60, 60.01]}
    page = report(small_study(trees=read_network(links, "r", nodes=nodes)))
    root = np.array(on_screen(page, "worst-map", "Root"))
    across, up = (np.array(on_screen(page, "worst-map", "Destination", i)) - root for i in (0, 1))
    assert across[0] > 250 and up == pytest.approx([0, -across[0]], abs=2)
    assert nasty in hover_text(page, "Destination")
    page.mouse.move(*(np.array(on_screen(page, "worst-map", "Root")) + up / 2))
    assert page.inner_text("#worst-map + .tip") == f"{nasty}\nr → n"
    assert page.locator("main img").count() == 0


def test_forty_thousand_winding_links_stay_under_ten_megabytes(report):
    grid, random = street_grid(101), np.random.default_rng(1)
    tail, head = (np.stack(np.divmod(grid[end].to_numpy(), 101), axis=1) for end in ("from", "to"))
    share = np.linspace(0, 1, 12)[None, :, None]
    bends = random.normal(0, 0.05, (len(grid), 12, 2)) * np.sin(np.pi * share).round(9)
    lines = shapely.linestrings(100 * (tail[:, None] * (1 - share) + head[:, None] * share + bends))
    names = [f"{random.bytes(16).hex()} улица {i}" for i in range(len(grid))]
    table = grid.append_column("street", [names]).append_column("geom", [shapely.to_wkb(lines)])
    grids = {"N": [3, 100, "all"], "K": percent(5)}
    network = read_network(table, 5100, routes="fixed", crs="EPSG:3067")
    page = report(small_study(trees=network, grid=grids, outputs=["results", "frontier", "edges"]))
    assert page.evaluate("shapesOf(NETWORKS[0].drawing).links.size") == 40_400
    assert "of the 10,200 destinations are marked" in page.inner_text("#overview")


def test_one_scenario_with_detours_and_on_fixed_routes(report):
    trees = {"detours": fire_service(routes="divert"), "fixed": fire_service()}
    study = small_study(trees=trees, grid={"norm": "linf", "N": 10, "K": [5, 20]})
    page = report(study | {"uncertainty": {"samples": 1, **NOISE}})
    fixed = solve(ROADS, K=20, N=10, routes="fixed", root=FIRE_STATION, nodes=PLACES)
    best = solve(ROADS, K=20, N=10, routes="divert", root=FIRE_STATION, nodes=PLACES)
    assert f"to {best.srd:,.1f}" in page.inner_text("#worst")
    assert {"Carries more", "No longer used", "Loses most"} <= traces(page, "worst-map").keys()
    assert "147 → 199" in hover_text(page, "Loses most")

    page.select_option("#network", "fixed")
    assert "Carries more" not in traces(page, "worst-map")
    diverted = f"it adds {gain_on_the_streets(fixed.plan):,.0f} rather than {fixed.gain:,.0f}"
    assert diverted in page.inner_text("#worst")


def gain_on_the_streets(plan):
    roads = pd.read_csv(ROADS, dtype={"from": str, "to": str})
    new = {(x["parent"], x["child"], x["w"]): x["new_w"] for x in plan.to_pylist()}
    graph = nx.MultiDiGraph()
    links = roads[["from", "to", "w"]].itertuples(index=False, name=None)
    graph.add_weighted_edges_from((*link[:2], new.get(link, link[2])) for link in links)
    far = nx.single_source_dijkstra_path_length(graph, FIRE_STATION)
    places = pd.read_csv(PLACES, dtype={"node": str}).query("demand > 0")
    return (places.demand * places.node.map(far)).sum() - 8873.904


@pytest.mark.parametrize("outputs", ["results", "plans", "edges", ["results", "plans"]])
@pytest.mark.parametrize("axis", [{"K": ["10%", "50%"]}, {"D": ["10%", "100%"]}], ids="KD")
def test_detours_with_closures_and_no_coordinates(outputs, axis):
    grid = {"norm": ["l1", "bottleneck"], "N": [0, 2], **axis}
    study = small_study(trees=random_town(6, 3, closures=True), grid=grid, outputs=outputs)
    results = run(study, "out", inline=True).results
    print_details(results, {})
    assert "traffic diverts" in render(results)
