"""The page of `tree check --map`, in a real browser."""

from pathlib import Path

from tests.instances import READING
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


def counts(page):
    """How many lines or marks each name has. A line ends with a null."""
    return page.evaluate(
        """() => {
            const found = {};
            for (const { name, mode, x } of byId("map").data.filter((trace) => trace.name))
                found[name] = (found[name] ?? 0)
                    + x.filter((at) => mode !== "lines" || at === null).length;
            return found;
        }"""
    )


def test_the_map_shows_pieces_one_way_links_and_what_is_left_out(opened):
    Path("streets.csv").write_text(STREETS)
    Path("homes.csv").write_text(HOMES)
    flags = ["--closures", "--column", "w=length", "--root", "0 0", "--to-file", "homes.csv"]
    flags += ["--junctions", "vertices", "--snap", 0, "--leave-out", "90%"]
    flags += ["--attach-within", 50, "--map", "read.html"]
    assert "omits   9 of 10 demand (90%)" in cli("check", "streets.csv", *flags).stdout
    page = opened("read.html")
    assert counts(page) == {
        "Link": 3,
        "One-way": 2,
        "Arrows": 3,
        "Out of reach": 1,
        "Separate pieces": 2,
        "Cross without meeting": 1,
        "Nearly touch": 1,
        "Left out": 2,
        "Destination": 1,
        "Root": 1,
    }
    angles = page.evaluate("byId('map').data.find((t) => t.name === 'Arrows').marker.angle")
    assert [angle % 360 for angle in angles] == [0, 180, 180]
    assert page.inner_text("#warnings").startswith("9 of 10 demand")
    assert "abroad\tPlace too far from the network\t4" in page.inner_text("#lost-table")
    assert "lines cross without meeting" in page.inner_text("#notes")
    assert page.locator("main b").count() == 0
    assert "exists already" in cli("check", "streets.csv", *flags, status=2).stderr


def test_a_source_that_is_refused_has_its_links_drawn(opened):
    refusal = cli("check", READING / "tjunction.csv", "--map", "read.html", status=2).stderr
    assert "with the links alone" in refusal and "no column for w" in refusal
    page = opened("read.html")
    assert counts(page)["Link"] == 4 and "no column for w" in page.inner_text("#warnings")


def test_there_is_no_map_without_coordinates():
    flags = ["--closures", "--root", "A", "--map", "read.html"]
    assert "no coordinates" in cli("check", READING / "nomap.csv", *flags, status=2).stderr
    assert not Path("read.html").exists()
