"""With no further option, a file gets its right answer, or is refused with the key for each."""

import itertools
import json
import shlex
import shutil
from pathlib import Path

import pytest
import shapely
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import InputError, Study, criticality, evaluate, read_network, read_tree, run, solve
from tests.instances import ANSWERS, DEFAULTS, FILL
from tests.processes import cli

C = {"closures": True, "cutoff": 100}
RING = C | {"undirected": True}
LAYER = {"closures": True, "trips": "all", "fill": {"w": "length"}}


@pytest.fixture(autouse=True)
def _files():
    for folder in (ANSWERS, DEFAULTS):
        shutil.copytree(folder, ".", dirs_exist_ok=True)


def first(source, **options):
    row = criticality(source, **options).to_pylist()[0]
    return row.get("unit") or row["edge"], pytest.approx(row["gain"])


@pytest.mark.parametrize(
    ("file", "options", "right"),
    [
        ("ring.csv", RING | {"trips": "od-case.csv"}, ("c→d", 29_700)),
        ("ring.csv", RING | {"root": "A", "nodes": "population.csv"}, ("d→a", 50_000)),
        ("clipped.csv", C | {"trips": "all"}, ("a→b", 2)),
        ("inner.csv", {}, ("town", 45_009)),
        ("twins.csv", RING | {"root": "a"}, ("a→b", 197)),
    ],
)
def test_what_has_one_reading_is_taken(file, options, right):
    assert first(file, **options) == right


REFUSED = {
    "named": ("named.csv", C | {"root": "a", "destinations": [*"bh"]}, "--leave-out 50%"),
    "weight": ("weight.csv", C | {"root": "a"}, "w=minutes .* w=weight"),
    "dir": ("dir.csv", C | {"root": "a"}, "oneway=Dir .* --undirected or --directed"),
    "status": ("status.csv", C | {"root": "a"}, "--where 'status=VALUE' .* status=none"),
    "periods": ("ring.csv", RING | {"trips": "od.csv", "events": "rp.csv"}, "event=none .* hazard"),
    "thousands": ("ring.csv", RING | {"trips": "od-thousands.csv"}, "--trips-decimal point, or"),
    "far": (
        "drawn.geojson",
        LAYER | {"trips": None, "root": "24 60", "nodes": "far-place.geojson"},
        "--attach-within .* --leave-out",
    ),
}


@pytest.mark.parametrize(
    ("file", "options", "keys"),
    [
        *REFUSED.values(),
        ("oneway-tree.csv", {"root": "r", "routes": None}, "--routes fixed .* --undirected"),
        ("ring-n.csv", RING | {"trips": "cut_trips.tntp"}, "10 trips, but states 1,000"),
        ("kinds.csv", C | {"root": "a", "raisable": {"kind": ["bridge", "tunel"]}}, "'tunnel' for"),
        ("ring.csv", RING | {"trips": "od-case.csv", "names": "exact"}, "lacks .'C', 'D'"),
        ("drawn.geojson", LAYER | {"leave_out": 1}, "share from 0% to 100%"),
    ],
)
def test_what_has_two_is_refused(file, options, keys):
    with pytest.raises(InputError, match=keys):
        (read_tree if "routes" in options else read_network)(file, **options)


@pytest.mark.parametrize("name", REFUSED)
def test_init_writes_a_guess_with_which_the_study_runs(name):
    file, options, _ = REFUSED[name]
    flags = [f"--{key}" for key, value in options.items() if value is True]
    for key, value in options.items():
        values = [f"{k}={x}" for k, x in value.items()] if isinstance(value, dict) else value
        for one in values if isinstance(values, list) else [values]:
            flags += [] if one is None or one is True else [f"--{key}", one]
    assert "Look over what it assumes" in cli("init", file, *flags).stdout, shlex.join(flags)
    assert "# Assumed." in Path("study.yaml").read_text()
    assert run("study.yaml", "out", inline=True).results.table("criticality")


@pytest.mark.parametrize(
    ("file", "options", "right"),
    [
        ("weight.csv", {"columns": {"w": "minutes"}}, 29),
        ("dir.csv", {"columns": {"oneway": "Dir"}}, 179),
        ("status.csv", {"where": {"status": "open"}}, 90),
        ("status.csv", {"columns": {"status": "none"}}, 1),
    ],
)
def test_the_key_settles_it(file, options, right):
    assert first(file, root="a", **C, **options)[1] == right


def test_traffic_diverts_however_the_network_is_read():
    network = read_network("mesh.csv", "r", destinations="t")
    assert first(network) == first("mesh.csv", root="r", destinations="t") == ("r→t", 1)
    assert solve(network, K="100%", N=1).gain == 1
    assert first(read_network("mesh.csv", "r", destinations="t", routes="fixed"))[1] == 99
    assert len(read_tree(network)) == 1


def test_solve_uses_no_events_and_days_are_no_factor(caplog):
    ford = RING | {"columns": {"w": "minutes"}, "trips": "ford-od.csv"}
    with pytest.raises(InputError, match="uses no events"):
        solve("ford.csv", N=1, protect=1, events="ford-floods.csv", **ford)
    rows = evaluate("ford.csv", "ford-days.csv", **ford).to_pylist()
    assert all(row["days"] > 1 and row["loss"] == row["days"] * row["gain"] for row in rows)
    assert "factor" not in caplog.text


def test_subtotals_are_not_counted_twice():
    rows = {"from": [*"raa"], "to": [*"abc"], "w": 1, "demand": [5, 2, 3]}
    with pytest.raises(InputError, match=r"--destinations leaves .* --destinations all"):
        read_tree(rows, fill=FILL)
    assert read_tree(rows, fill=FILL, destinations="leaves").baseline_srd == 10


def test_of_several_columns_none_is_guessed_to_be_the_demand():
    for more in ({"population": [5], "households": [2]}, {"beds": [5], "x": 0, "y": 0}):
        with pytest.raises(InputError, match="Which column is the demand"):
            read_network("ring.csv", "a", nodes={"node": ["b"], **more}, **RING)


def test_a_population_is_not_passed_over_for_one_faulty_cell():
    with pytest.raises(InputError, match="'ca 5' is not a finite number"):
        read_network("ring.csv", "a", nodes={"node": [*"bd"], "population": ["1", "ca 5"]}, **RING)


def test_a_file_with_a_row_for_each_direction_is_not_doubled():
    rows = {"from": [*"abbc"], "to": [*"bacb"], "w": [1, 2, 3, 4]}
    with pytest.raises(InputError, match=r"--directed.* --twins same .* --twins parallel"):
        read_network(rows, "a", **RING)
    assert first(rows, root="a", **RING, twins="parallel")[1] == 2
    assert first(rows, root="a", **RING, twins="same")[1] == 99 + 96
    spanning = solve(rows, N=1, measure="spanning", **C)
    assert (spanning.baseline_spanning, spanning.spanning) == (4, 103)


def test_one_pair_that_differs_among_alike_ones_is_a_street_too():
    rows = {"from": [*"abbccddeefgh"], "to": [*"bacbdcedfghi"], "w": [1] * 7 + [2] + [1] * 4}
    with pytest.raises(InputError, match="differ from their reverse, as in index 6"):
        read_network(rows, "a", **RING)
    assert len(read_network(rows, measure="spanning", **C)) == 8


@pytest.mark.parametrize(
    "more", [{"edge": [*"uvwxyz"], "directed": False}, {"name": [*"UVWXYZ"], "two_way": "yes"}]
)
def test_a_row_for_each_direction_may_have_names_of_its_own(more):
    with pytest.raises(InputError, match="--twins same"):
        read_network({"from": [*"abbccd"], "to": [*"bacbdc"], "w": 1} | more, "a", **C)


def test_a_two_way_link_draws_alike_from_either_end():
    def sample(tail, head):
        network = read_network({"from": [*tail], "to": [*head], "w": 1}, "a", **RING)
        noise = {"samples": 1, "w": {"lognormal": 0.3}}
        return (
            Study(networks=network, grid={"N": 1}, uncertainty=noise).tree("tree", 1).baseline_srd
        )

    assert sample("abc", "bca") == sample("bca", "abc")


@pytest.mark.parametrize("more", [{"closed": ["", "yes"]}, {"status": ["planned", ""]}])
def test_a_status_may_be_stated_for_only_some_rows(more):
    with pytest.raises(InputError, match="are links in use whatever"):
        read_network({"from": "a", "to": ["b", "b"], "w": [1, 2]} | more, "a", **C)


def test_the_opposite_of_a_value_is_no_slip():
    rows = {"from": ["a"], "to": "b", "w": 1, "status": "active"}
    assert len(read_network(rows, "a", where={"status": {"not": "inactive"}}, **C)) == 1


def test_a_layer_s_streets_run_both_ways():
    assert first("drawn.geojson", **LAYER) == first("drawn.geojson", **LAYER, undirected=True)


def test_a_track_that_is_drawn_in_pieces_counts_no_more():
    whole, pieces = (
        criticality(f"{name}.geojson", upgrade="roads", **LAYER) for name in ("whole", "pieces")
    )
    assert whole["unit"][0].as_py().startswith("High Street")
    assert whole["gain"].to_pylist() == pytest.approx(pieces["gain"].to_pylist(), rel=1e-6)


STREETS = [((x, y), (x + dx, y + 1 - dx)) for x in range(3) for y in range(3) for dx in (0, 1)]


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from(["yes", "no", "no"]), st.booleans()), min_size=18, max_size=18
    )
)
def test_cutting_lines_in_two_changes_no_answer(drawn):
    def gains(cutting):
        rows = []
        for (start, end), (oneway, is_cut) in zip(STREETS, drawn, strict=True):
            middle = [tuple((a + b) / 2 for a, b in zip(start, end, strict=True))]
            stops = [start, *middle * (is_cut and cutting), end]
            lines = (shapely.LineString(pair).wkt for pair in itertools.pairwise(stops))
            rows += [{"oneway": oneway, "geometry": line} for line in lines]
        table = criticality(rows, upgrade="roads", leave_out="100%", **LAYER)
        return table["gain"].to_pylist()

    if sum(oneway == "no" for oneway, _ in drawn) > 8:
        assert gains(cutting=True) == pytest.approx(gains(cutting=False))


def test_a_network_in_pieces_has_no_main_one():
    rows = {"from": [*"ace"], "to": [*"bdf"], "w": 1}
    with pytest.raises(InputError, match=r"at most 2 of its 6 nodes .* --leave-out 67%"):
        read_network(rows, trips="all", **RING)
    assert len(read_network(rows, trips="all", leave_out="67%", **RING).trips()) == 2


def test_nodes_that_differ_in_case_or_spacing():
    rows = {"from": ["Depot", "DEPOT", "Bus 1", "Depot"], "to": ["Bus1", "x", "y", "z"], "w": 1}
    with pytest.raises(InputError, match=r"--names any-case .* --names exact"):
        read_network(rows, "Depot", **C)
    one, apart = (read_network(rows, "Depot", names=x, **C) for x in ("any-case", "exact"))
    assert one.distances() == {"Bus 1": 1, "x": 1, "y": 2, "z": 1}
    assert apart.distances() == {"Bus1": 1, "z": 1}
    assert len(read_network({"from": ["1 23"], "to": ["12 3"], "w": 1}, "1 23", **C).nodes) == 2


def test_an_event_may_name_its_link_in_any_case():
    events = {"event": ["x"], "from": ["A"], "to": ["B"]}
    assert evaluate("ring.csv", events, trips="od.csv", **RING)["gain"].to_pylist() == [300]
    with pytest.raises(InputError, match="no link has"):
        evaluate("ring.csv", events, trips="od.csv", names="exact", **RING)


def trips(lost, to="x"):
    return {"origin": [*"aba"], "destination": ["b", "b", to], "trips": [100 - lost, 1000, lost]}


def test_five_percent_may_be_left_out_but_no_name():
    rows = {"from": [*"ax"], "to": [*"by"], "w": 1}
    assert read_network(rows, trips=trips(5), **RING).baseline_srd == 95
    for table, enough in ((trips(6), "6%"), (trips(0.5, "nowhere"), "1%")):
        with pytest.raises(InputError, match=f"--leave-out {enough}"):
            read_network(rows, trips=table, **RING)
        assert read_network(rows, trips=table, leave_out=enough, **RING).left_out
    with pytest.raises(InputError, match="--leave-out 5%"):
        read_network(rows, trips=trips(5), leave_out="4%", **RING)


@pytest.mark.parametrize("command", ["rank", "solve -N 1", "evaluate --hit edge=a→b"])
def test_json_says_what_is_left_out(command):
    flags = "named.csv --closures --root a --to b --to h --leave-out 50% --json"
    found = json.loads(cli(*command.split(), *flags.split()).stdout)["left_out"]
    assert (found["demand"], found["share"], found["omissions"][0]["examples"]) == (1, 0.5, ["h"])


def test_a_firing_that_lost_its_input_fails_and_removes_nothing():
    source = {"path": "ring.csv", "trips": "od.csv", **RING}
    Path("s.yaml").write_text(yaml.safe_dump({"networks": source, "outputs": ["criticality"]}))
    job = {"name": "n", "study": "s.yaml", "cron": "0 2 * * *", "out": "runs", "keep": 1}
    Path("jobs.yaml").write_text(yaml.safe_dump({"jobs": [job]}))
    cli("schedule", "fire", "jobs.yaml", "n")
    (good,) = Path("runs").glob("2*/manifest.json")
    Path("od.csv").write_text("origin,destination,trips\na,b,10\nzone 3,zone 4,990\n")
    cli("schedule", "fire", "jobs.yaml", "n", status=1)
    (state,) = json.loads(cli("schedule", "status", "jobs.yaml", "--json", status=1).stdout)["jobs"]
    assert state["state"] == "failed" and good.exists()


def expected_loss(events, **more):
    Path("events.csv").write_text(events)
    source = {"path": "ring.csv", "trips": "od.csv", "events": "events.csv", **RING, **more}
    results = run({"networks": source}, "out", inline=True, update=True).results
    return results.expected_loss()["expected_loss"][0].as_py()


def test_return_periods_form_a_curve_for_each_hazard():
    parts = Path("rp.csv").read_text()
    assert expected_loss(parts, columns={"event": "none"}) == pytest.approx(9)
    assert expected_loss(parts, columns={"hazard": "event"}) == pytest.approx(3)
    rows = ["small,flood,10,a→b", "great,Flood,100,a→b", "great,,,d→a", "slip,slide,50,a→b"]
    flood = 900 / 100 + (300 + 900) / 2 * (1 / 10 - 1 / 100)
    header = "event,hazard,return_period,edge"
    assert expected_loss("\n".join([header, *rows])) == pytest.approx(flood + 300 / 50)
    with pytest.raises(InputError, match="'great' has the hazards"):
        expected_loss("\n".join([header, *rows, "great,slide,,b→c"]))
    with pytest.raises(InputError, match="'other' has no hazard"):
        expected_loss("\n".join([header, *rows, "other,,20,b→c"]))
    unnamed = "hazard,return_period,edge\nflood,10,a→b\nFlood,100,a→b\nflood,100,d→a"
    assert expected_loss(unnamed) == pytest.approx(flood)


def test_a_column_of_text_may_name_the_events():
    events = {"storm": ["Anna", "Bert"], "edge": ["a→b", "d→a"]}
    with pytest.raises(InputError, match=r"event=storm .* event=none"):
        evaluate("ring.csv", events, trips="od.csv", **RING)
