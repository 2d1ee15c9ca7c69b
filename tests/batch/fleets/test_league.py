"""`league` and `swings` against plain Python, and what `show` and `diff` make of them."""

import json
from collections import defaultdict
from pathlib import Path

import pytest

from srd_batch import InputError, run
from tests.fleets import AS_FEEDERS, FEEDERS, GRID, fleet, fleet_rows, ran, write_rows
from tests.instances import FAULTS
from tests.processes import cli

NOISE = {"samples": 3, "demand": {"lognormal": 0.5, "shared": {"by": "area"}}}
VARY = {"fill.u": ["3*w", "w+4", "2*w"], "fill.c": ["1", "w"]}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("league")
    rows = [{k: x for k, x in row.items() if k not in "uc"} for row in fleet_rows(6)]
    source = {"path": write_rows(folder / "assets.csv", rows), "split": "feeder"}
    study = {"networks": {"f": source}, "grid": GRID | {"N": [1, 3]}, "vary": VARY}
    return ran(study | {"uncertainty": NOISE}, folder / "out")


def ranks_in(values, is_cost):
    size = {k: (-1e99 if x is None else -x if is_cost else x) for k, x in values.items()}
    return {k: 1 + sum(other > x for other in size.values()) for k, x in size.items()}


@pytest.mark.parametrize("by", [None, "area"])
@pytest.mark.parametrize(("axis", "goal"), [("K", "30%"), ("D", "20%")])
def test_ranks_are_those_of_the_rows(results, axis, goal, by):
    is_cost, value = axis == "D", "cost" if axis == "D" else "gain"
    contests = defaultdict(lambda: defaultdict(list))
    for row in (x for x in results.table().to_pylist() if x[axis] is not None):
        key = tuple(row[x] for x in ("fill_u", "fill_c", "sample", "norm", "N", "percent"))
        contests[key]["AB"[int(row["tree"][-1]) % 2] if by else row["tree"]].append(row[value])
    values = {
        key: {
            name: min(filter(None, x), default=None) if is_cost else sum(x)
            for name, x in own.items()
        }
        for key, own in contests.items()
    }
    ranks = {key: ranks_in(own, is_cost) for key, own in values.items()}
    asked = ("w+4", "1", 0, "hamming", 3, float(goal[:-1]))
    league = results.league(by, norm="hamming", N=3, fill_u="w+4", **{axis: goal}).to_pylist()
    assert [row["rank"] for row in league] == sorted(ranks[asked].values())
    for row in league:
        name = row[by or "tree"]
        assert (row[value], row["rank"]) == (pytest.approx(values[asked][name]), ranks[asked][name])
        assert row["best_rank"] == min(x[name] for key, x in ranks.items() if values[key][name])
        assert row["worst_rank"] == max(x[name] for x in ranks.values())


def test_by_default_it_is_the_headline(results):
    row = results.league().to_pylist()[0]
    own = {"fill_u": "3*w", "fill_c": "1", "sample": 0, "norm": "linf", "N": 3, "K": "100%"}
    (worst,) = results.table(tree=row["tree"], **own).to_pylist()
    assert row["gain"] == worst["gain"] == max(results.table(**own)["gain"].to_pylist())
    assert row["share"] == pytest.approx(worst["gain"] / worst["baseline_srd"])


def test_a_swing_moves_one_key_with_the_others_at_their_first_value(results):
    scenario = {"tree": "f/F2", "norm": "hamming", "N": 3, "K": "30%"}
    swings = {row["input"]: row for row in results.swings(**scenario).to_pylist()}
    for key, others in (("fill.u", {"fill_c": "1"}), ("fill.c", {"fill_u": "3*w"})):
        rows = results.table(**scenario, **others, sample=0).to_pydict()
        gains = dict(zip(rows[key.replace(".", "_")], rows["gain"], strict=True))
        own = swings[key]
        assert (own["low"], own["high"]) == (min(gains.values()), max(gains.values()))
        assert (gains[own["low_at"]], gains[own["high_at"]]) == (own["low"], own["high"])
        assert own["nominal"] == gains[VARY[key][0]]
    assert len(results.swings()) == 6 * 12 * 2


@pytest.mark.parametrize(
    ("filters", "says"),
    [
        ({"K": "7%"}, "grid has no K of 7%"),
        ({"N": 2}, "Choose an N of the study: 1, 3"),
        ({"fill_u": "9*w"}, r"no fill.u of '9\*w'"),
        ({"by": "kind"}, "has both 'x' and 'y'"),
        ({"cutoff": 3}, "does not vary 'cutoff'"),
    ],
)
def test_refusals(results, filters, says):
    with pytest.raises(InputError, match=says):
        results.league(**filters)


def test_a_percentage_of_the_edges_is_one_scenario_in_all_networks():
    results = ran({"networks": fleet(), "grid": {"norm": "linf", "N": "40%"}})
    rows = results.table().to_pydict()
    assert len(set(rows["N"])) > 1
    league = results.league().to_pydict()
    assert league["gain"] == sorted(rows["gain"], reverse=True)
    assert league["best_rank"] == league["worst_rank"] == [1, 2, 3, 4, 5]


def test_a_network_with_nothing_at_stake_is_not_the_cheapest_to_harm():
    rows = [row | {"u": row["w"]} if row["feeder"] == "F2" else row for row in fleet_rows()]
    league = ran({"networks": fleet(rows), "grid": {"D": "10%"}}).league().to_pylist()
    assert (league[-1]["tree"], league[-1]["cost"], league[-1]["best_rank"]) == ("f/F2", None, 5)


def test_a_study_with_no_grid_goes_by_its_worst_link():
    results = ran({"networks": fleet(), "outputs": "criticality"})
    worst = results.sql(
        "SELECT tree, max(gain) AS gain FROM criticality GROUP BY 1 ORDER BY 2 DESC"
    )
    assert results.league().select(["tree", "gain"]).to_pylist() == worst.to_pylist()


def test_show_has_the_league_the_assumptions_and_any_variant(results):
    out, first = results.database.folder, results.league()["tree"][0].as_py()
    printed = cli("show", out).stdout
    assert f"the most fragile is '{first}'" in printed and f"Tree '{first}', with" in printed
    assert "The assumption that matters most is" in printed
    printed = cli("show", out, "--network", "f/F3", "--vary", "fill.u=2*w", "--all").stdout
    assert "Tree 'f/F3', with fill.u=2*w, fill.c=1" in printed and "the noise" in printed
    assert " of 6, by what the worst case adds" in cli("show", out, "--network", "f/F3").stdout
    assert cli("show", out, "--by", "area", "--csv", "-").stdout.count("\n") == 3


@pytest.mark.slow
def test_the_feeders_open_with_the_two_worst_and_diff_has_a_line_for_each_that_changed():
    text = FEEDERS.read_text()
    changed = ["MV1.101-F01", "MV1.102-F03", "MV2.101-F02", "MV3.101-F06", "MV4.101-F04"]
    lines = (x.split(",") for x in text.splitlines())
    longer = [[*x[:5], f"{float(x[5]) * 9:g}", *x[6:]] if x[0] in changed else x for x in lines]
    for out, content in (("a", text), ("b", "\n".join(map(",".join, longer)))):
        Path("feeders.csv").write_text(content)
        study = {"networks": {"path": "feeders.csv", **AS_FEEDERS}, "grid": {"N": [1, 2]}}
        done = run(study, out, inline=True, start_from="a" if out == "b" else None)
    assert done.computed == 5 * 4
    printed = cli("show", "a").stdout
    assert printed.index("MV1.101-F06") < printed.index("MV4.101-F02") and "F01" not in printed
    found = json.loads(cli("diff", "a", "b", "--json").stdout)
    lines = {line["tree"].removeprefix("feeders/"): line for line in found["networks"]}
    assert sorted(lines) == changed
    assert all(x["rank_after"] < x["rank_before"] for x in lines.values())
    assert all(x["after"] == pytest.approx(9 * x["before"]) for x in lines.values())
    assert len({row["tree"] for row in found["answers"]["moved_most"][:5]}) == 5


def test_diff_says_when_a_percentage_is_another_target():
    for name in "ab":
        run(FAULTS / "fleets" / "percent" / f"{name}.yaml", name, inline=True)
    printed = cli("diff", "a", "b").stdout
    assert "has itself moved" in printed
    assert printed.split("D = 50%")[-1].split()[:2] == ["52.5", "3"]


def test_diff_pairs_a_run_with_the_first_variant_of_another():
    rows = [{k: x for k, x in row.items() if k != "u"} for row in fleet_rows()]
    study = {"networks": fleet(rows, fill={"u": "3*w"}), "grid": GRID}
    run(study, "a", inline=True)
    run(study | {"vary": {"fill.u": ["3*w", "5*w"]}}, "b", inline=True)
    found = json.loads(cli("diff", "a", "b", "--json").stdout)
    assert (found["answers"]["compared"], found["answers"]["moved"]) == (5 * 12, 0)
    assert found["networks"] == []


def one_link_each(*ends, **columns):
    rows = [
        {"feeder": f"F{i}", "parent": "s", "child": "a", "w": w, "u": u, "c": 1}
        | {key: cells[i] for key, cells in columns.items()}
        for i, (w, u) in enumerate(ends)
    ]
    return {"networks": fleet(rows), "grid": {"N": 1}}


def test_answers_that_differ_only_by_rounding_share_a_rank():
    league = ran(one_link_each((0.1, 0.4), (0.2, 0.5), (1.1, 1.4), (1, 1.2))).league()
    assert league["rank"].to_pylist() == league["worst_rank"].to_pylist() == [1, 1, 1, 4]


def test_a_network_that_only_another_variant_has_is_named_and_counts_in_the_ranges():
    study = one_link_each((1, 4), (1, 3), (1, 2), (1, 300), state=["built"] * 3 + ["planned"])
    results = ran(study | {"vary": {"where.state": ["built", None]}})
    assert results.league()["worst_rank"].to_pylist() == [2, 3, 4]
    assert "'f/F3'. The first is in where.state=none" in " ".join(cli("show", "out").stdout.split())


def test_a_run_that_is_ranked_in_several_passes_has_the_same_ranges(results, monkeypatch):
    at_once = results.league()
    monkeypatch.setattr("srd_batch.results.league._ROWS_AT_ONCE", results.manifest.scenarios // 3)
    assert results.league() == at_once


@pytest.mark.parametrize(("demand", "unit"), [("kW", "kW × hours"), ("people", "hours")])
def test_a_sum_over_a_load_has_the_unit_of_both_and_a_distance_keeps_its_own(demand, unit):
    rows = [
        dict(zip(("feeder", "from", "to", "w", "u", "c", "demand"), (name, *row), strict=True))
        for name, u in (("A", 7), ("B", 4), ("C", 3))
        for row in (("s", "a", 2, u, 1, 4), ("a", "b", 0, 0, 1, 6))
    ]
    source = {"path": write_rows(Path("loads.csv"), rows), "split": "feeder"}
    study = {"networks": {"f": source}, "grid": {"N": 1}}
    ran(study | {"measured_in": {"w": "hours", "demand": demand}}, "out")
    said = " ".join(cli("show", "out").stdout.split())
    assert f"the most fragile is 'f/A': 50 {unit}," in said
    assert f"from 2 to 7 hours on average (the SRD goes from 20 to 70 {unit})" in said
    assert f"{'kW' if demand == 'kW' else 'People'} delayed" in cli("show", "out", "--all").stdout
