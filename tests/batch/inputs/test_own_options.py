"""Tables of trips as they are kept, and the options that a table has of its own."""

import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import openpyxl
import pytest
import shapely
import yaml

from srd_batch import InputError, Study, read_network
from srd_batch.runs.submission import _pack
from tests.batch.inputs.as_kept import G, command, files, gains, today, write  # noqa: F401

T = "ring.csv --closures --cutoff 100 --trips"
"""From zone 1 it is 1 to zone 2 and 3 to zone 3, and from 2 it is 14 back to 1."""


@pytest.mark.parametrize(
    ("source", "srd"),
    [
        (f"{T} matrix-total.xlsx", 70),
        (f"{T} matrix-pivot.xlsx", 84),
        (f"{T} matrix-mixed.xlsx".replace("ring", "ring-ext"), 100),
        (f"{T} matrix-dash.csv", 70),
        (f"{T} matrix-dash.csv --trips-where destination=3", 60),
        (f"{T} matrix-r.csv", 10),
        (f"{T} od-lodes.csv", 10),
        (f"{T} od-cube.dbf", 70),
        (f"{T} od-totals.csv", 70),
        (f"{T} od-modes.csv --trips-where mode=All", 10),
        (f"{T} od-modes.csv --trips-where mode=Car --trips-where mode=Bus", 10),
        (f"{T} od-suppressed.csv --trips-fill trips=2", 16),
        (f"{T} od-expansion.csv --trips-fill trips=trips*expansion_factor", 70),
        (f"{T} od-expansion.csv --trips-column trips=expansion_factor", 70),
        (f"{T} od-expansion.csv --column trips=trips", 4),
        (f"{T} od-expansion.csv --column trips=none", 4),
        ("km.csv --closures --cutoff 1e6 --trips od-comma.csv --decimal comma", 10.3125),
        ("km.csv --closures --cutoff 1e6 --trips od-comma.csv --trips-decimal comma", 10.3125),
        ("km.csv --closures --cutoff 1e6 --trips od.csv --decimal comma", 37_500),
        (f"merged-links.xlsx {G} --root a --to d", 15),
    ],
)
def test_today(source, srd):
    assert today(source) == srd


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        ("matrix-work.csv", "the rows of a matrix are its origins"),
        ("od-expansion.csv", r"--trips-fill 'trips=trips\*expansion_factor' .* trips=trips"),
        ("od-modes.csv", "--trips-where 'mode=All'"),
        ("od-suppressed.csv", "--trips-fill 'trips=2'"),
        ("od-comma.csv", "--trips-decimal comma"),
        ("od-visum.fma", "Visum's own format"),
        ("od-emme.311", "Emme's own format"),
        ("years.csv", "--trips-where 'year=2024'"),
        ("unnamed.csv --trips-fill trips=2", "which column has the trips"),
        ("empty.csv", "one row per pair of zones"),
        ("od.csv --trips-column orign=a", "Did you mean 'origin'"),
        ("od.csv --events-where a=b", "No such option"),
        ("od.csv --nodes-where a=b", "Name it with --nodes"),
    ],
)
def test_refused(trips, message):
    write(years_csv="o,d,year,trips\n1,2,2019,5\n1,2,2024,6\n", empty_csv="")
    write(unnamed_csv="o,d,commuters\n1,2,<5\n")
    with pytest.raises((InputError, AssertionError), match=message):
        today(f"{T} {trips}")


def test_a_matrix_may_start_at_any_cell():
    book = openpyxl.Workbook()
    book.active["B2"] = "Morning peak"
    for row, cells in enumerate([[None, 1, 2], [1, 0, 10], [2, 1, 0]], 5):
        for column, cell in enumerate(cells, 3):
            book.active.cell(row, column, cell)
    book.save("od.xlsx")
    assert today(f"{T} od.xlsx") == 24


def test_a_last_row_may_be_the_total():
    write(od_csv="o,d,trips\n1,2,10\n1,3,20\nTotal,,30\n")
    assert today(f"{T} od.csv") == 70


def test_a_place_may_be_called_total():
    write(net_csv="from,to,w\na,b,1\na,Total,2\n", od_csv="o,d,trips\na,b,10\na,Total,3\n")
    assert today(f"net.csv {G} --trips od.csv") == 16


def test_a_table_of_nodes_has_its_own_options():
    Path("homes.csv").write_bytes(
        "nr;kind;flats;jobs\n2;öde;1,500;0\n3;town;2,500;1\n4;town;1;0\n".encode("cp1252")
    )
    nodes = {"path": "homes.csv", "where": {"kind": "town"}, "columns": {"node": "nr"}}
    nodes |= {"fill": {"demand": "2*flats+jobs"}, "decimal": "comma", "encoding": "cp1252"}
    assert read_network("ring.csv", 1, nodes=nodes, closures=True).baseline_srd == 6 * 3 + 2 * 7


def test_a_merged_cell_holds_for_all_its_rows():
    assert gains(f"loop.csv {G} --root a --to c --events merged-factor.xlsx") == {"storm": 10}


def test_our_own_csv_is_read_back():
    command(f"rank minus.csv {G} --root 2 --csv R.csv")
    assert "'-12#0" in Path("R.csv").read_text()
    assert gains(f"minus.csv {G} --root 2 --events R.csv --column event=edge")["-12#0"] == 999


def test_init_guesses_for_a_table_and_its_study_travels():
    command(f"init {T} od-modes.csv --out studies/s.yaml")
    (source,) = yaml.safe_load(Path("studies/s.yaml").read_text())["networks"].values()
    assert source["trips"] == {"path": "../od-modes.csv", "where": {"mode": "All"}}
    Path("job").mkdir()
    _pack(Study.load("studies/s.yaml"), Path("job"))
    Path("od-modes.csv").unlink()
    assert Study.load("job/study.json").tree().baseline_srd == 10


def test_edits_to_an_open_geopackage_are_read_and_shipped():
    line = shapely.LineString([(0, 0), (9, 0)])
    links = gpd.GeoDataFrame({"from": ["a"], "to": ["b"], "w": [1.0]}, geometry=[line], crs=3067)
    links.to_file("roads.gpkg", SPATIAL_INDEX="NO")
    source = {"path": "roads.gpkg", "root": "a", "closures": True}
    with closing(sqlite3.connect("roads.gpkg", isolation_level=None)) as editor:
        editor.executescript("PRAGMA journal_mode=WAL; UPDATE roads SET w = 7")
        assert today(f"roads.gpkg {G} --root a") == 7
        Path("job").mkdir()
        _pack(Study(networks=source, grid={"N": 1}), Path("job"))
    assert Study.load("job/study.json").tree().baseline_srd == 7


@pytest.mark.parametrize(
    ("rows", "flags", "srd"),
    [
        ("am,pm,total\n1,2,4,6,30", "--trips-fill trips=am+pm", 10),
        ("am,pm,trips\n1,2,4,6,30", "--trips-fill trips=am+pm", "fills nothing"),
        ("am,pm,trips\n1,2,4,6,30", "--trips-fill trips=am+pm --column trips=none", 10),
        ("am,pm\n1,2,4,-\n1,3,,", "--trips-fill trips=am+pm", 4),
        ("am,pm\n1,2,4,\n1,3,1,1", "--trips-fill trips=am+pm", "--trips-fill 'pm=0'"),
        ("am,pm\n1,2,4,\n1,3,1,1", "--trips-fill trips=am+pm --trips-fill pm=0", 10),
        ("am,pm\n1,2,4,1\n1,3,1,1", "--trips-fill trips=am+pm --trips-where 'trips>3'", 5),
        ("trips\n1,2,4", "--trips-fill trips=trips*50%", "no column '50%'"),
        ("mode,trips\n1,2,car,5\n1,2,All,9\n1,2,walk,4", "--trips-where mode!=walk", "'mode=All'"),
        ("time,trips\n1,2,AM,5\n1,2,Daily,9", "", "'time=Daily'"),
        ("place,trips\n1,2,Mill,5\n1,3,All Saints,1", "", 8),
        ("trips\n1,2,5\n1,3,1\n1 Total,,6\nGrand Total,,6", "", 8),
    ],
)
def test_what_counts_the_trips(rows, flags, srd):
    write(od_csv=f"o,d,{rows}\n")
    if isinstance(srd, str):
        with pytest.raises(InputError, match=srd):
            today(f"{T} od.csv {flags}")
    else:
        assert today(f"{T} od.csv {flags}") == srd
