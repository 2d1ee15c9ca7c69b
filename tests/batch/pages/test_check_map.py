"""The page of `check --map`, in a real browser."""

from pathlib import Path

import networkx as nx
import pandas as pd

from tests.batch.pages.conftest import traces
from tests.instances import DATA, READING
from tests.processes import cli

STREETS = """name,oneway,geometry
<b>Main,no,"LINESTRING (0 0, 300 0)"
North,yes,"LINESTRING (100 0, 100 100)"
South,-1,"LINESTRING (200 -100, 200 0)"
Inward,yes,"LINESTRING (300 100, 300 0)"
Bridge,no,"LINESTRING (50 -50, 50 50)"
Short,no,"LINESTRING (250 0.5, 250 60)"
"""
HOMES = "name,x,y,demand\nnear,100,95,1\nisland,50,50,2\nfield,400,100,3\nabroad,1e6,0,4\n"


def test_the_map_shows_pieces_one_way_links_and_what_is_left_out(opened):
    Path("streets.csv").write_text(STREETS)
    Path("homes.csv").write_text(HOMES)
    flags = ["--closures", "--column", "w=length", "--root", "0 0", "--to-file", "homes.csv"]
    flags += ["--junctions", "vertices", "--snap", 0, "--leave-out", "90%"]
    flags += ["--attach-within", 50, "--map", "read.html"]
    assert "omits   9 of 10 demand (90%)" in cli("check", "streets.csv", *flags).stdout
    page = opened("read.html")
    assert traces(page, "reading-map") == {
        "One-way": 2,
        "Out of reach": 1,
        "Separate pieces": 2,
        "Cross without meeting": 1,
        "Nearly touch": 1,
        "Left out": 2,
        "Destination": 1,
        "Root": 1,
    }
    arrows = "byId('reading-map').data.filter((t) => t.meta?.startsWith('arrow'))"
    angles = page.evaluate(f"{arrows}.flatMap((t) => t.marker.angle)")
    assert sorted(angle % 360 for angle in angles) == [0, 180, 180]
    assert page.inner_text("#warnings").startswith("9 of 10 demand")
    assert "abroad\tPlace too far from the network\t4" in page.inner_text("#reading table")
    assert "lines cross without meeting" in page.inner_text("#notes")
    assert page.locator("main b").count() == 0
    assert "exists already" in cli("check", "streets.csv", *flags, status=2).stderr


def test_a_source_that_is_refused_has_its_links_drawn(opened):
    refusal = cli("check", READING / "tjunction.csv", "--map", "read.html", status=2).stderr
    assert "with the links alone" in refusal and "no column for w" in refusal
    page = opened("read.html")
    assert page.evaluate(
        "NETWORKS[0].drawing.word.length"
    ) == 4 and "no column for w" in page.inner_text("#warnings")


def test_there_is_no_map_without_coordinates():
    flags = ["--closures", "--root", "A", "--map", "read.html"]
    assert "no coordinates" in cli("check", READING / "nomap.csv", *flags, status=2).stderr
    assert not Path("read.html").exists()


def test_with_trips_it_counts_the_links_that_the_main_piece_is_not_joined_to(opened):
    roads, places = (DATA / "clipped" / f"helsinki-{x}.csv" for x in ("roads", "places"))
    flags = ["--closures", "--trips", "all", "--nodes", places, "--leave-out", "50%"]
    cli("check", roads, *flags, "--map", "read.html")
    links = [*pd.read_csv(roads)[["from", "to"]].itertuples(index=False)]
    graph = nx.DiGraph(links)
    one, *_ = main = max(nx.strongly_connected_components(graph), key=len)
    reached, leads_back = main | nx.descendants(graph, one), main | nx.ancestors(graph, one)
    unreached = sum(tail not in reached for tail, _ in links)
    stranded = sum(head not in leads_back for _, head in links)
    page = opened("read.html")
    said = f"{unreached} cannot be reached from the main piece · {stranded} have no way back"
    assert unreached and stranded and said in page.inner_text("#about")
    assert {"Out of reach", "No way back"} <= traces(page, "reading-map").keys()
