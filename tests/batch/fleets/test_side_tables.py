"""How tables of nodes, trips and events are shared out among the networks of a `split`."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from srd_batch import InputError, run
from tests.fleets import ran, write_rows

# Both start at one substation, and their edges have the same numbers as nodes of the other.
LINKS = """feeder,edge,from,to,street,w,u,c,wkt
A,3,0,1,High St,1,3,1,"LINESTRING (0 0, 0 1)"
A,4,1,2,Low St,1,3,1,"LINESTRING (0 1, 0 2)"
B,1,0,3,Mill Rd,1,3,1,"LINESTRING (0 0, 1 0)"
B,2,3,4,Low St,1,3,1,"LINESTRING (1 0, 2 0)"
"""
TRIPS = {"routes": "divert", "undirected": True}


def study_with(links=LINKS, asked=None, **keys):
    Path("links.csv").write_text(links)
    for key, text in keys.items():
        if isinstance(text, str) and "\n" in text:
            keys[key] = f"{key}.csv"
            Path(keys[key]).write_text(text)
    source = {"path": "links.csv", "split": "feeder", **keys}
    return {"networks": {"f": source}, "grid": {"norm": "linf", "N": 1}} | (asked or {})


def levels(study):
    return ran(study).table()["baseline_srd"].to_pylist()


def gains(study):
    rows = ran(study).table("events").to_pylist()
    return {(row["tree"], row["event"]): row["gain"] for row in rows}


@pytest.mark.parametrize(
    "nodes", ["node,customers\n2,5\n3,7\n", "feeder,id,demand\nA,2,5\nb,3,7\n"]
)
def test_a_node_is_not_taken_for_an_edge_of_its_number(nodes):
    assert levels(study_with(nodes=nodes)) == [10, 7]


@pytest.mark.parametrize("ends", ["origin,destination", "orig,dest", "from_zone,to_zone", "o,d"])
def test_trips_go_to_the_network_that_has_both_ends(ends):
    assert levels(study_with(trips=f"{ends},trips\n0,2,5\n0,3,7\n", **TRIPS)) == [10, 7]


def test_rows_are_chosen_before_they_are_shared_out():
    rows = [{"o": 0, "d": d, "mode": x} for d, x in ((2, "car"), (3, "bus"), (99, "ship"))]
    trips = {"path": write_rows("t.csv", rows), "where": {"mode": ["car", "bus"]}}
    assert levels(study_with(trips=trips | {"columns": {"trips": "none"}}, **TRIPS)) == [2, 1]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (
            {"nodes": "node,customers\n2,5\n3,7\nZZ,900\n"},
            "1 row with a demand of 900, as in line 4",
        ),
        ({"nodes": "feeder,node,demand\nA,2,5\nB,3,7\nB-,4,9\n", "leave_out": "1%"}, "demand of 9"),
        ({"trips": "o,d,trips\n0,2,5\n0,3,7\n2,4,8\n", **TRIPS}, "1 row with 8 trips"),
        ({"events": "event,street\nstorm,High St\nstorm,Hihg St\n"}, "1 row, as in line 3"),
    ],
)
def test_rows_of_no_network_are_a_fault_of_their_own(keys, said):
    with pytest.raises(InputError, match=f"no network has what is named in .*{said}"):
        run(study := study_with(**keys), "out")
    manifest = ran(study | {"on_fault": "skip"}).manifest
    assert said in manifest.skipped["f/(no feeder)"] and len(manifest.trees) == 2


def test_rows_of_no_network_that_count_for_nothing_are_no_fault():
    assert levels(study_with(nodes="node,demand\n2,5\n3,7\nZZ,0\n")) == [10, 7]


@pytest.mark.parametrize(
    "events",
    [
        "event,edge\nx,3\ny,4\ny,2\n",
        "event,from,to\nx,0,1\ny,1,2\ny,3,4\n",
        "event,street\nx,High St\ny,Low St\n",
        "event,feeder,street\nx,A,High St\ny,,Low St\n",
    ],
)
def test_an_event_goes_to_the_networks_that_have_its_links(events):
    assert gains(study_with(events=events)) == {("f/A", "x"): 2, ("f/A", "y"): 2, ("f/B", "y"): 2}


def test_a_null_in_the_column_of_the_split_is_an_empty_cell():
    rows = {"event": ["x", "y"], "feeder": ["A", None], "street": ["High St", "Low St"]}
    pq.write_table(pa.table(rows), "events.parquet")
    found = gains(study_with(events="events.parquet"))
    assert found == {("f/A", "x"): 2, ("f/A", "y"): 2, ("f/B", "y"): 2}


def test_a_choice_may_miss_some_networks_but_not_all():
    study = study_with(events={"x": {"street": "High St"}})
    assert gains(study) == {("f/A", "x"): 2, ("f/B", "x"): 0}
    with pytest.raises(InputError, match="Did you mean 'High St'"):
        run(study_with(events={"x": {"street": "Hihg St"}}), "other")


def test_a_polygon_may_be_far_from_some_networks_but_not_from_all():
    def flood_at(x):
        ring = [[x - 1, -1], [x + 1, -1], [x + 1, 3], [x - 1, 3], [x - 1, -1]]
        rows = [{"event": "x", "wkt": f"POLYGON (({', '.join(f'{a} {b}' for a, b in ring)}))"}]
        links = LINKS + 'C,9,8,9,Far Rd,1,3,1,"LINESTRING (900000 0, 900001 0)"\n'
        return study_with(links, events=write_rows("flood.csv", rows))

    assert gains(flood_at(900_000)) == {("f/A", "x"): 0, ("f/B", "x"): 0, ("f/C", "x"): 2}
    with pytest.raises(InputError, match="nowhere near"):
        run(flood_at(9e8), "other")


def test_a_flood_that_misses_a_network_is_a_loss_of_0_on_its_curve():
    events = "event,return_period,edge\nrp10,10,3\nrp100,100,3\nrp100,100,1\n"
    rows = ran(study_with(asked={"pool": True}, events=events)).expected_loss().to_pylist()
    # B's curve rises from 0 at 1 in 10 years to 2 at 1 in 100.
    b = 2 * 0.01 + (0.1 - 0.01) * (0 + 2) / 2
    assert {x["tree"]: x["expected_loss"] for x in rows} == pytest.approx(
        {"f/A": 0.2, "f/B": b, "all": 0.2 + b}
    )


@pytest.mark.parametrize("shared", [None, "network", {"by": "feeder"}])
def test_in_a_pool_an_event_of_one_network_is_as_likely_as_there(shared):
    noise = {"samples": 1, "probability": {"lognormal": 0.5, "shared": shared}}
    study = study_with(
        asked={"pool": True, "uncertainty": noise}, events="event,p,edge\nx,.1,3\ny,.2,1\n"
    )
    loss = {x["tree"]: x["expected_loss"] for x in ran(study).expected_loss(sample=1).to_pylist()}
    assert loss["all"] == pytest.approx(loss["f/A"] + loss["f/B"]) and loss["f/A"] != 0.2


def test_in_a_pool_trips_share_a_factor_by_their_network_s_label():
    noise = {"samples": 1, "demand": {"lognormal": 0.5, "shared": {"by": "feeder"}}}
    asked = {"pool": True, "uncertainty": noise}
    results = ran(study_with(asked=asked, trips="o,d,trips\n2,0,5\n0,3,7\n", **TRIPS))
    level = {x["tree"]: x["baseline_srd"] for x in results.table(sample=1).to_pylist()}
    assert level["all"] == pytest.approx(level["f/A"] + level["f/B"]) and level["f/A"] != 10


def test_a_fault_in_a_further_table_names_its_network():
    trips = "feeder,origin,destination,trips\nA,0,2,5\nB,0,4,1\nB,4,0,7\n"
    with pytest.raises(InputError, match=r"trips\.csv, feeder 'B': 7 of 8 trips"):
        run(study_with(trips=trips, routes="divert", undirected=False))
