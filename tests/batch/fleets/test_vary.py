"""`vary`: each variant is as a study of its own, and shares what it does not change."""

import json
from pathlib import Path

import pyarrow.dataset as ds
import pytest

from srd_batch import InputError, Study, run
from srd_batch.inputs.files import formats
from srd_batch.runs import submission
from srd_workers.core.routing import many_origins
from tests.fleets import EVERY_TABLE, GRID, fleet, fleet_rows, ran, tables_of, write_rows
from tests.instances import DATA, part_stamps, write_study
from tests.processes import cli

TOWN = {"path": str(DATA / "town.csv"), "undirected": True, "closures": True}
NOISE = {"samples": 2, "w": {"lognormal": 0.2}, "demand": {"lognormal": 0.2, "shared": "all"}}
CITY = {"grid": {"N": 1}, "outputs": ["results", "plans", "criticality"], "uncertainty": NOISE}


def trips():
    pairs = {"am.csv": [(0, 5, 3), (1, 4, 2)], "pm.csv": [(5, 0, 9), (4, 2, 1), (0, 6, 4)]}
    for path, rows in pairs.items():
        write_rows(
            path, [dict(zip(("origin", "destination", "trips"), x, strict=True)) for x in rows]
        )
    return [*pairs]


def feeders():
    rows = [{k: x for k, x in row.items() if k != "u"} for row in fleet_rows(3)]
    return fleet(rows)


def test_a_variant_has_the_rows_of_a_study_of_its_own():
    vary = {"cutoff": [30, 60, None], "trips": trips()}
    results = ran(CITY | {"networks": {"town": TOWN}, "vary": vary})
    for cutoff, table in ((30, "am.csv"), (60, "pm.csv"), (None, "pm.csv")):
        source = TOWN | {"cutoff": cutoff, "trips": table}
        own = tables_of(ran(CITY | {"networks": {"town": source}}, f"{cutoff}"))
        assert tables_of(results, vary, cutoff=cutoff, trips=table) == own
    for table in results.database.tables:
        names = ds.dataset(f"out/{table}").schema.names
        assert names[:3] == ["tree", "cutoff", "vary_trips" if table == "trips" else "trips"]


def test_what_a_variant_does_not_change_is_not_read_routed_or_stored_again(monkeypatch):
    calls = []

    def count(module, name):
        call = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *x: calls.append(name) or call(*x))

    count(formats, "read_sheet")
    count(many_origins, "pair_distances")
    study = {"networks": {"town": TOWN | {"trips": trips()[0]}}, "outputs": "criticality"}
    study["vary"] = {"cutoff": [30, 60, 90]}
    assert len([x.read() for x in Study(**study).variants()]) == 3
    assert sorted(calls) == ["pair_distances", "read_sheet", "read_sheet"]
    results = ran(study)
    for table in ("trees", "links", "nodes", "trips"):
        assert 3 * results.manifest.rows(table) == len(results.table(table))


def test_an_update_adds_or_drops_one_value_at_a_time():
    study = {"networks": feeders(), "grid": GRID, "outputs": EVERY_TABLE, "uncertainty": NOISE}
    first = run(study | {"vary": {"fill.u": ["3*w"]}}, "out", inline=True)
    before = part_stamps("out")
    more = run(study | {"vary": {"fill.u": ["3*w", "5*w"]}}, "out", inline=True, update=True)
    assert more.computed == first.scenarios and before.items() <= part_stamps("out").items()
    for values in (["4*w", "5*w"], ["5*w"]):
        varied = study | {"vary": {"fill.u": values}}
        done = run(varied, "out", inline=True, update=True)
        assert done.computed == first.scenarios * (len(values) - 1)
        assert tables_of(done.results) == tables_of(ran(varied, f"fresh-{len(values)}"))


def test_a_variant_can_leave_a_part_that_it_shares_with_others():
    study = {"networks": feeders(), "grid": GRID, "outputs": EVERY_TABLE}
    run(study | {"vary": {"fill.u": ["3*w", "5*w"]}}, "out", inline=True)
    study |= {"vary": {"fill.u": ["5*w"]}, "grid": GRID | {"N": 3}}
    done = run(study, "out", inline=True, update=True)
    assert done.computed == 0 and tables_of(done.results) == tables_of(ran(study, "fresh"))


def test_every_query_tells_the_variants_apart():
    study = {"grid": GRID, "outputs": EVERY_TABLE, "uncertainty": NOISE}
    results = ran(study | {"networks": feeders(), "vary": {"fill.u": ["3*w", "5*w"]}})
    alone = ran(study | {"networks": {"f": feeders()["f"] | {"fill": {"u": "5*w"}}}}, "alone")
    for query in ("across_samples", "budget_for_gain", "limit_for_gain"):
        rows = getattr(results, query)(fill_u="5*w").drop_columns("fill_u")
        assert rows.equals(getattr(alone, query)())
    series = {"tree": "f/F1", "norm": "linf", "N": 3}
    for query in ("edge_frequency", "plan_in_samples"):
        rows = getattr(results, query)("30%", **series, fill_u="5*w")
        assert rows.equals(getattr(alone, query)("30%", **series))
    drawn = results.tree("f/F1", 2, fill_u="5*w"), alone.tree("f/F1", 2)
    assert drawn[0].upper_srd == drawn[1].upper_srd != results.tree("f/F1", 2).upper_srd


def test_paths_are_relative_to_the_study_and_are_shipped_with_it(monkeypatch):
    Path("home").mkdir()
    monkeypatch.chdir("home")
    vary = {"trips": dict(zip(("morning", "evening"), trips(), strict=True))}
    write_study({"networks": {"town": TOWN}, "vary": vary, "grid": {"N": 1}})
    monkeypatch.chdir("..")
    Path("job").mkdir()
    submission._pack(Study.load("home/study.json"), Path("job"))
    assert "home" not in json.dumps(json.loads(Path("job/study.json").read_text())["vary"])
    assert ran("job/study.json").table()["trips"].to_pylist() == ["evening", "morning"]
    assert not run("home/study.json", "out").changed


def test_a_key_whose_name_a_table_has_already():
    vary = {"trips": dict(zip(("am", "pm"), trips(), strict=True))}
    results = ran({"networks": {"town": TOWN}, "vary": vary, "grid": {"N": 1}})
    printed = cli("show", "out", "--table", "trips", "--vary", "trips=pm", "--csv", "-").stdout
    assert printed.count('"pm"') == len(results.table("trips", vary_trips="pm")) > 0
    with pytest.raises(InputError, match="give vary_trips"):
        results.table("trips", trips="pm")


def test_a_named_value_may_be_a_list_of_destinations():
    vary = {"destinations": {"every": "all", "two": ["n2", "n4"]}}
    rows = ran({"networks": fleet(fleet_rows(1)), "vary": vary, "grid": {"N": 1}})
    rows = rows.table(norm="linf")
    assert rows["destinations"].to_pylist() == ["every", "two"]
    assert rows["baseline_srd"][0].as_py() > rows["baseline_srd"][1].as_py()


@pytest.mark.parametrize(
    "vary",
    [
        {"raisable.kind": ["x", ["x", "y"]]},
        {"raisable.kind": {"one": "x", "both": ["x", "y"]}},
        {"raisable": [{"kind": "x"}, {"kind": ["x", "y"]}]},
    ],
)
def test_a_folder_opens_whose_varied_values_are_lists(vary):
    def gains(rows, out, **keys):
        results = ran({"networks": fleet(rows), "grid": {"N": "all", "K": 99}} | keys, out)
        return sorted(results.table(norm="linf")["gain"].to_pylist())

    rows = fleet_rows(1)
    only_x = [row if row["kind"] == "x" else row | {"u": row["w"]} for row in rows]
    assert gains(rows, "out", vary=vary) == pytest.approx(gains(only_x, "x") + gains(rows, "xy"))


def test_the_expected_loss_of_each_table_of_events():
    links = [{"from": "r", "to": "a", "w": 1, "u": 11, "c": 1}]
    for name, chance in (("now", 0.1), ("later", 0.3)):
        write_rows(f"{name}.csv", [{"event": "e", "from": "r", "to": "a", "probability": chance}])
    study = {"trees": write_rows("links.csv", links), "outputs": ["events"]}
    results = ran(study | {"vary": {"events": {"now": "now.csv", "later": "later.csv"}}})
    rows = results.expected_loss().to_pylist()
    assert {x["vary_events"]: x["expected_loss"] for x in rows} == {"now": 1, "later": 3}
    assert results.league(events="later")["gain"].to_pylist() == [3]
    assert results.swings().select(["low", "high"]).to_pylist() == [{"low": 1, "high": 3}]
    assert "from 1 at now to 3 at later" in cli("show", "out").stdout


def test_on_ray(cluster):
    study = {"networks": feeders(), "vary": {"fill.u": ["3*w", "5*w"]}, "pool": True}
    study |= {"grid": GRID, "outputs": EVERY_TABLE, "uncertainty": NOISE}
    on_ray = run(study, "ray", address=cluster.address).results
    assert tables_of(on_ray) == tables_of(ran(study))


@pytest.mark.parametrize(
    ("vary", "says"),
    [
        ({"cutof": [1]}, "Did you mean 'cutoff'"),
        ({"cutoff": [60, "60.0"]}, "the value '60' twice"),
        ({"cutoff": []}, "one value at least"),
        ({"cutoff": [60, -1]}, "cutoff"),
        ({"fill": {"u": ["3*w"]}}, "write 'fill.u' as one key"),
        ({"where.w": {"above": 3}}, "a list, as in .null, .above"),
        ({"where.w": {"At least": 3}}, "a list, as in .null, .At least"),
        ({"routes": ["divert", "fixed"]}, "with routes=fixed: With `closures`"),
        ({"split": ["a"]}, "no key of a source that can vary"),
        ({"cutoff": [*range(1, 201)], "snap": [*range(60)]}, "12,000 variants"),
    ],
)
def test_refusals(vary, says):
    with pytest.raises(InputError, match=says):
        run({"networks": TOWN | {"root": "0"}, "vary": vary, "grid": {"N": 1}})
