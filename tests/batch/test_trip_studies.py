"""Trips and events in a study: stored, updated, sampled, queried and shipped."""

import json
import math
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyarrow.csv
import pytest

from srd_batch import (
    InputError,
    Study,
    criticality,
    evaluate,
    open_results,
    read_network,
    run,
    solve,
)
from tests import trip_oracle as oracle
from tests.instances import (
    ALL_NORMS,
    ALL_TABLES,
    PAPER,
    all_rows,
    fire_service,
    part_stamps,
    write_study,
)
from tests.processes import cli

CASE = oracle.trip_town(3, side=4, zones=5)
EVENTS = """event,street,factor,probability,return_period
works,row 1,2,25%,
flood,col 0,,,10
great flood,col 0,,,100
great flood,col 1,,,
rumour,row 3,,,
"""


def source(**changes):
    for name in ("links", "trips"):
        pyarrow.csv.write_csv(pa.Table.from_pylist(CASE[name]), f"{name}.csv")
    Path("events.csv").write_text(EVENTS)
    return {"path": "links.csv", "trips": "trips.csv", "events": "events.csv"} | changes


@pytest.mark.parametrize("routes", ["fixed", "divert"])
def test_the_folder_needs_no_other_file_and_its_rows_are_those_of_solve(routes):
    keys, noise = (
        source(routes=routes),
        {"samples": 1, "w": {"lognormal": 0.3}, "demand": {"lognormal": 0.3}},
    )
    grid = {"norm": ALL_NORMS, "N": 2, "K": 9, "D": "10%", "protect": [0, 1]}
    study = {
        "trees": keys,
        "grid": grid,
        "uncertainty": noise,
        "outputs": [*ALL_TABLES, "criticality", "events"],
    }
    run(study, "out", inline=True)
    given = read_network(keys.pop("path"), **keys)
    for file in Path().glob("*.csv"):
        file.unlink()
    with open_results("out") as results:
        assert results.network().trips() == given.trips()
        assert (
            results.table("trips", ["origin", "destination", "trips"]).to_pylist()
            == given.trips().drop_columns("distance").to_pylist()
        )
        assert "cut_off" not in results.table().column_names
        for sample in (0, 1):
            network = results.tree(sample=sample)
            assert (network.baseline_srd == given.baseline_srd) == (sample == 0)
            for row in results.table(sample=sample).to_pylist():
                found = solve(
                    network, row["norm"], **{x: row[x] for x in ("K", "D", "N", "protect")}
                )
                assert (found.srd, found.cost) == pytest.approx((row["srd"], row["cost"]))
            for table, alone in (
                ("events", evaluate(network)),
                ("criticality", criticality(network)),
            ):
                assert (
                    results.table(table, sample=sample)["gain"].to_pylist()
                    == alone["gain"].to_pylist()
                )
    assert "pairs of zones" in cli("show", "out").stdout
    cli("report", "out"), cli("verify", "out")


def test_a_cutoff_adds_its_column_and_events_need_no_grid():
    results = run({"trees": source(cutoff=25), "grid": {"N": 2}}, "out").results
    assert results.database.tables == [
        "results",
        "events",
        "trees",
        "links",
        "nodes",
        "trips",
        "hits",
    ]
    assert results.table()["cut_off"].to_pylist()[0] > 0
    assert Study(trees=source()).outputs == ["events"]
    with pytest.raises(ValueError, match="needs `events: FILE`"):
        Study(trees=source(events=None), outputs="events")
    with pytest.raises(ValueError, match="Trips go with the SRD alone"):
        Study(trees=source(), measure="shortest")


def test_the_expected_loss_adds_probabilities_to_the_area_under_return_periods(caplog):
    study = {
        "trees": source(closures=True, cutoff=50),
        "uncertainty": {"samples": 2, "demand": {"uniform": [2, 2]}},
    }
    results, case = run(study, "out").results, CASE | {"cutoff": 50}

    def gain(streets, factor=math.inf):
        hit = {i: factor * x["w"] for i, x in enumerate(case["links"]) if x["street"] in streets}
        return oracle.srd(case, hit) - oracle.srd(case)

    flood, great = gain(["col 0"]), gain(["col 0", "col 1"])
    expected = 0.25 * gain(["row 1"], 2) + 0.09 * (flood + great) / 2 + 0.01 * great
    assert results.expected_loss().to_pydict() == {
        "tree": ["links"] * 3,
        "sample": [0, 1, 2],
        "expected_loss": pytest.approx([expected, 2 * expected, 2 * expected]),
        "beyond_rarest": pytest.approx([0.01 * great, 0.02 * great, 0.02 * great]),
        "events": [3] * 3,
    }
    assert "leaves out 1 event with no probability" in caplog.text
    said = cli("show", "out").stdout
    assert f"loss is {expected:,.6g}, summed over all" in said and "from the 3 events" in said
    unlikely = run({"trees": source(events={"x": {"street": "row 1"}})}, "unlikely").results
    with pytest.raises(InputError, match="`probability` or a `return_period`"):
        unlikely.expected_loss()


def test_an_update_notices_trips_and_events_and_does_only_what_they_change():
    study = {"trees": source(closures=True), "grid": {"N": 2}}
    run(study, "out"), run(study, "before")
    stamps = part_stamps("out")
    Path("events.csv").write_text(EVENTS.replace("row 3", "row 2").replace("25%", "5%"))
    with pytest.raises(InputError, match="events changed: 'links'"):
        run(study, "out")
    assert run(study, "out", update=True).computed == 0
    assert len(part_stamps("out").items() - stamps.items()) == 2  # `events` and `hits`
    assert "another gain, loss or probability: 2." in cli("diff", "before", "out").stdout

    header, *rows = Path("trips.csv").read_text().splitlines()
    Path("trips.csv").write_text("\n".join([header, *rows[::-1]]))
    assert run(study, "out").tasks == 0
    Path("trips.csv").write_text("\n".join([header, *rows[1:]]))
    with pytest.raises(InputError, match="network changed: 'links'"):
        run(study, "out")
    run(study, "out", update=True), run(study, "fresh")
    assert all_rows("out") == all_rows("fresh")


@pytest.mark.parametrize(
    "keys", [{"path": str(PAPER)}, fire_service(), fire_service(routes="divert")]
)
def test_noise_on_the_demand_of_a_root(keys):
    noise = {"samples": 1, "demand": {"uniform": [0.5, 1.5]}}
    results = run(
        {"trees": keys, "grid": {"norm": "linf", "K": 0}, "uncertainty": noise}, "out"
    ).results
    given, drawn = (results.tree(sample=sample).graph for sample in (0, 1))
    factor = drawn.amounts / given.amounts
    assert factor.min() >= 0.5 and factor.max() <= 1.5 and np.ptp(factor) > 0.3
    expected = [(graph.amounts * given.journeys_today).sum() for graph in (given, drawn)]
    assert results.table()["baseline_srd"].to_pylist() == pytest.approx(expected)


def test_events_on_a_plain_tree_and_on_fixed_routes_with_units():
    events = {"nothing": {"w": {"above": 1e9}}, "heavy": {"w": {"above": 9}}}
    trees = {
        "plain": {"path": str(PAPER), "events": events},
        "city": fire_service(events=events),
        "none": str(PAPER),
    }
    study = {"trees": trees, "upgrade": "nodes", "grid": {"N": 1}}
    with run(study, "out").results as results:
        for name in ("plain", "city"):
            stored = results.table("events", tree=name).drop_columns(["tree", "sample"])
            assert stored.to_pylist() == evaluate(results.tree(name)).to_pylist()
            assert stored["edges_upgraded"][1].as_py() == 0 < stored["gain"][0].as_py()
        count = results.export_geo("hit.gpkg", "events", tree="city")
    layer = gpd.read_file("hit.gpkg")
    assert len(layer) == count == stored["edges_upgraded"][0].as_py() and (layer["w"] > 9).all()
    assert "1 event hits no link that can be raised: 'nothing'" in cli("show", "out").stdout


def test_the_commands():
    flags = source()["path"], "--trips", "trips.csv", "--closures", "--cutoff", 50
    found = json.loads(cli("evaluate", *flags, "--events", "events.csv", "--json").stdout)
    assert found["events"][0]["event"] == "great flood" and found["expected_loss"] > 0
    hit = cli("evaluate", *flags, "--hit", "street=col 0", "--hit", "street=col 1", "--csv", "-")
    assert hit.stdout.splitlines()[1].endswith(f"{found['events'][0]['cut_off']:g}")
    assert "Give either --events FILE, or --hit" in cli("evaluate", *flags, status=2).stderr
    checked = cli("check", *flags, "--events", "events.csv").stdout
    assert "A network with trips" in checked and "events  4" in checked


def test_submit_ships_both_tables(cluster, tmp_path):
    source()
    keys = {"path": "../links.csv", "trips": "../trips.csv", "events": "../events.csv"}
    study = write_study(
        {"trees": {"table": keys, "all": keys | {"trips": "all"}}}, "studies/study.json"
    )
    cli("submit", study, "--address", cluster.url, "--out", tmp_path / "out", "--wait")
    run(study, "inline", inline=True)
    assert all_rows("out") == all_rows("inline")
