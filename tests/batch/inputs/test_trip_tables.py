"""A table of trips, as people have it."""

import gzip
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from srd_batch import InputError, read_network
from srd_batch.inputs import limits

LINKS = {"from": [1, 2, 3, 4], "to": [2, 3, 1, 1], "w": [1, 2, 4, 8], "u": 9, "c": 1}
EXPECTED = {("1", "2"): 5, ("1", "3"): 1.5, ("3", "2"): 1200}
MATRIX = [["", 1, 2, 3], [1, 0, 5, 1.5], [2, None, 0, 0], [3, 0, 1200, None]]


def trips_in(given, links=LINKS, **options):
    rows = read_network(links, trips=given, **options).trips().to_pylist()
    return {(row["origin"], row["destination"]): row["trips"] for row in rows}


def written(text, name="trips.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,trips\n1,2,5\n1,3,1.5\n3,2,1200\n2,1,0\n",
        "Morning peak\n\nO_Zone_ID,D_Zone_ID,Volume\n3,2,1200\n1,3,1.5\n1,2,2\n1,2,3\n",
        "﻿From;To;Demand (cars)\r\n1;2;5\r\n1;3;1,5\r\n3;2;1.200\r\n;;\r\n",
        ',origin,destination,flow\n0,1.0,2.0,5\n1,1.0,3.0,1.5\n2,3.0,2.0,"1,200"\n',
        ",1,2,3\n1,0,5,1.5\n2,,0,0\n3,0,1200,\n",
        "From \\ To,1,2,3\n1,0,5,1.5\n3,0,1200,0\n",
        ",zone,1,2,3\n0,1,0,5,1.5\n1,2,0,0,0\n2,3,0,1200,0\n",
        "trip,origin,destination,weight\n1001,1,2,5\n1002,1,3,1.5\n1003,3,2,1200\n",
        "zone\t2\t3\n1\t5\t1.5\n3\t1200\t0\n",
        ";1;2;3\n1;0,0;5,0;1,5\n2;0,0;0,0;0,0\n3;0,0;1200,0;0,0\n",
        "origin,1,2,3,Total\n1,0,5,1.5,6.5\n3,0,1200,0,1200\nTotal,0,1205,1.5,1206.5\n",
        "<NUMBER OF ZONES> 3\n<END OF METADATA>\n~ a: b\n"
        "Origin 1\n2 : 5; 3:1.5;\nOrigin\t2\nOrigin 3\n 2 : 1200\n",
    ],
)
def test_text_files(text):
    assert trips_in(written(text)) == EXPECTED
    Path("trips.gz").write_bytes(gzip.compress(text.encode()))
    assert trips_in("trips.gz") == EXPECTED


def test_workbooks_parquet_and_tables_in_memory():
    book = openpyxl.Workbook()
    for row in [["Trips by car"], [], *MATRIX]:
        book.active.append(row)
    book.save("one.xlsx")
    assert trips_in("one.xlsx") == EXPECTED
    book.create_sheet("PM").append(["origin", "destination", "trips"])
    book["PM"].append([2, 3, 7])
    book.save("two.xlsx")
    with pytest.raises(InputError, match=r"'Sheet', 'PM'.*two\.xlsx#NAME"):
        trips_in("two.xlsx")
    assert trips_in("two.xlsx#PM") == {("2", "3"): 7}

    long = pd.DataFrame(
        [(*map(int, k), n) for k, n in EXPECTED.items()], columns=["o", "d", "trips"]
    )
    long.to_parquet("long.parquet")
    square = pd.DataFrame([row[1:] for row in MATRIX[1:]], [1, 2, 3], [1, 2, 3])
    pivot = long.pivot(index="o", columns="d", values="trips")
    pivot.to_parquet("square.parquet")  # which has its index last
    for given in (long, "long.parquet", square, pivot, "square.parquet", long.to_dict("records")):
        assert trips_in(given) == EXPECTED
    square.set_index(pd.RangeIndex(1, 4)).rename(columns=str).to_parquet("range.parquet")
    summed = long.groupby(["o", "d"]).sum()
    for given in ("range.parquet", summed, summed["trips"]):
        assert trips_in(given) == EXPECTED


def test_an_empty_cell_gets_a_note_unless_it_is_on_the_diagonal(caplog):
    assert trips_in(written(",1,2\n1,,5\n2,0,\n")) == {("1", "2"): 5} and not caplog.text
    assert trips_in(written("o,d,trips\n1,2,5\n1,3,NA\n")) == {("1", "2"): 5}
    assert "no number of trips in 1 cell, as in line 3" in caplog.text


def test_columns_are_chosen_and_never_guessed(caplog):
    file = written("A,B,car,bus\n1,2,5,1\n")
    with pytest.raises(InputError, match="--column origin=NAME"):
        trips_in(file)
    ends = {"origin": "A", "destination": "B"}
    with pytest.raises(InputError, match=r"'car', 'bus'.*--column trips=car"):
        trips_in(file, columns=ends)
    assert trips_in(file, columns=ends | {"trips": "bus"}) == {("1", "2"): 1}
    assert trips_in(written("from,to\n1,2\n1,2\n")) == {("1", "2"): 2}
    assert "each row is one" in caplog.text


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("origin,destination,trips\n1,2,-1\n", "line 2: trips = -1 is out of range"),
        ("origin,destination,trips\n1,2,5\n1,,3\n", "line 3: the destination is missing"),
        (",1,2\n1,0,5\n2,many,0\n", "line 3, under '1': trips = 'many' is not a finite number"),
        ("0,2,3\n1,0,1\n2,3,0\n", "no table of trips"),  # a matrix with no names
        ("o_tract,d_tract,car,bus,walk\n1,2,5,0,0\n", "no table of trips.*--column origin="),
        ("destination,1,2\n1,0,5\n2,1,0\n", "the rows of a matrix are its origins"),
        ("origin,destination,count,weight\n1,2,5,1\n", "which column.*'count', 'weight'"),
        ("origin,destination,\n1,2,5\n", "which column has the trips"),
        ("1,2,5\n1,3,1.5\n", "no table of trips"),
        ("origin,destination,trips\n1,2,0\n", "every number of trips is 0"),
        ("origin,destination,trips\nx,y,1\n", "none of its zones is in the network.*'x'"),
        ("origin,destination,trips\n1,4,1\n", "serves no trip.*--undirected"),
        ("<END OF METADATA>\nOrigin 1\n2 : 5; 3 :\n", "origin 1: write each entry"),
    ],
)
def test_faults(text, says):
    with pytest.raises(InputError, match=says):
        trips_in(written(text))


def test_all_that_is_left_out_is_named_and_counted(caplog):
    rows = "1,2,5\n1,9,2\n9,8,1\n2,2,3\n1,4,4\n"
    network = read_network(
        LINKS, trips=written("origin,destination,trips\n" + rows), leave_out="60%"
    )
    assert (network.baseline_srd, network.left_out.demand) == (5, 10)
    assert network.left_out.sentence() == (
        "10 of 15 trips (67%) are left out of every answer: 2 zones that the network lacks, with 3 "
        "trips ('9', '8'); 1 pair whose trips end where they start, with 3 trips ('2 → 2'); 1 pair "
        "that no route serves, with 4 trips ('1 → 4')."
    )
    assert network.left_out.sentence() in caplog.text


def test_all_is_demand_times_demand_and_the_default_cutoff_goes_by_the_longest_trip():
    demand = {"node": [1, 2, 3, 77], "demand": [2, 3, 0, 10]}
    assert trips_in("all", nodes=demand, leave_out=0.9) == {("1", "2"): 6, ("2", "1"): 6}
    network = read_network(LINKS, trips="all", nodes=demand, closures=True, leave_out=0.9)
    assert (network.cutoff, network.left_out.demand) == (3 * 6, 2 * 10 * 5)


def test_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "PAIRS", 2)
    for given in ("all", written(",1,2,3\n1,0,5,1.5\n3,0,1200,0\n")):
        with pytest.raises(InputError, match="pairs of zones; the limit is 2"):
            trips_in(given)


def test_no_route_passes_a_zone_of_a_tntp_file():
    rows = [(1, 3, 1), (3, 2, 1), (2, 4, 1), (3, 4, 9), (4, 1, 1)]
    text = "<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 3\n<END OF METADATA>\n"
    net = written(text + "".join(f"{a} {b} 1 1 {w} ;\n" for a, b, w in rows), "net.tntp")
    for routes in ("fixed", "divert"):
        options = {"fill": {"u": 20, "c": 1}, "routes": routes}
        trips = {"origin": [1, 2, 3], "destination": [4, 1, 1], "trips": 1}
        found = read_network(net, trips=trips, **options)
        assert (found.trips()["distance"].to_pylist(), found.baseline_srd) == ([10, 2, 10], 22)
    assert trips_in("all", net, fill={"u": 20, "c": 1}) == {("1", "2"): 1, ("2", "1"): 1}


# Node i lies i km east of the first.
PLACED = LINKS | {
    "geometry": [
        f"LINESTRING ({1000 * a} 0, {1000 * b} 0)"
        for a, b in zip(LINKS["from"], LINKS["to"], strict=True)
    ]
}


def test_zones_may_be_places_whose_ids_are_also_those_of_nodes(caplog):
    def square(x):
        return {
            "type": "Polygon",
            "coordinates": [[[x - 9, -9], [x + 9, -9], [x + 9, 9], [x - 9, 9], [x - 9, -9]]],
        }

    features = [
        {"type": "Feature", "properties": {"TAZ": taz}, "geometry": square(x)}
        for taz, x in ((1, 3000), (2, 1000), (3, 90_000))
    ]
    crs = {"properties": {"name": "EPSG:3067"}}
    zones = written(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}), "zones.geojson"
    )
    trips, options = (
        {"origin": [1, 3], "destination": [2, 1], "trips": [5, 2]},
        {"nodes": zones, "crs": "EPSG:3067", "leave_out": "30%"},
    )
    assert trips_in(trips, PLACED, **options) == {("3", "1"): 5}
    assert "1 zone too far from the network ('3')" in caplog.text
    assert trips_in(trips, PLACED, **options, columns={"zone": None}) == {
        ("1", "2"): 5,
        ("3", "1"): 2,
    }


def test_zones_may_be_a_label_of_the_nodes_or_coordinates():
    nodes = {"node_id": [1, 2, 3], "zone_id": ["", "north", "south"]}
    trips = {"o_zone_id": ["north"], "d_zone_id": ["south"], "volume": [4]}
    assert trips_in(trips, nodes=nodes) == {("2", "3"): 4}
    points = {
        "origin_x": [990, 1020],
        "origin_y": 5,
        "dest_x": [3001, 2990],
        "dest_y": 0,
        "trips": [1, 2],
    }
    assert trips_in(points, PLACED) == {("1", "3"): 3}


@pytest.mark.parametrize("header", ["zone", "NO"])
def test_a_zone_that_the_places_lack_does_not_turn_them_all_into_nodes(header, caplog):
    places = {header: [1, 2, 3], "x": [4000, 1000, 3000], "y": 0}
    trips = {"origin": [1, 2, 4], "destination": [2, 3, 1], "trips": [10, 5, 1]}
    with pytest.raises(InputError, match=f"--column zone={header} .* --column zone=none"):
        trips_in(trips, PLACED, nodes=places)
    keys = {"columns": {"zone": header}, "leave_out": "10%"}
    assert trips_in(trips, PLACED, nodes=places, **keys) == {("4", "1"): 10, ("1", "3"): 5}
    assert "1 zone that the network lacks ('4')" in caplog.text
    places = {header: [1, 2, 3, 3], "x": [4000, 1000, 3000, 2000], "y": 0}
    assert trips_in(trips, PLACED, nodes=places, **keys) == {("4", "1"): 10, ("1", "zone 3"): 5}


def test_of_two_columns_that_fit_the_one_for_zones_is_taken():
    places = {"id": [11, 12], "TAZ": [12, 11], "x": [1000, 2000], "y": 0}
    trips = {"origin": [12], "destination": [11], "trips": [1]}
    assert trips_in(trips, PLACED, nodes=places) == {("1", "2"): 1}
