"""`split`, globs with a name, and `on_fault`."""

import shutil
from pathlib import Path

import pytest
import yaml

from srd_batch import InputError, Study, read_tree, run
from tests.fleets import (
    EVERY_TABLE,
    FEEDERS,
    GRID,
    fleet,
    fleet_rows,
    ran,
    tables_of,
    write_rows,
)
from tests.instances import FAULTS
from tests.processes import cli

CASES = FAULTS / "fleets"
NOISE = {"samples": 2, "w": {"lognormal": 0.2}, "c": {"uniform": [0.5, 2], "shared": "network"}}
KINDS = {
    "trees": (False, {}),
    "closures": (True, {"root": "n0", "closures": True, "undirected": True}),
    "trips": (True, {"trips": "all", "routes": "fixed", "undirected": True}),
}


def one_file_each(rows, **options):
    for name in {row["feeder"] for row in rows}:
        write_rows(f"each/{name}.csv", [row for row in rows if row["feeder"] == name])
    return {"f": {"path": "each/*.csv", **options}}


@pytest.mark.parametrize("kind", KINDS)
def test_its_rows_are_those_of_one_file_for_each_network(kind):
    meshed, options = KINDS[kind]
    rows = fleet_rows(3, meshed)
    study = {"grid": GRID | {"norm": "hamming"}, "uncertainty": NOISE, "outputs": EVERY_TABLE}
    split = ran(study | {"networks": fleet(rows, **options)}, "a")
    apart = ran(study | {"networks": one_file_each(rows, **options)}, "b")
    assert sorted(split.manifest.trees) == ["f/F0", "f/F1", "f/F2"]
    assert tables_of(split) == tables_of(apart)
    assert split.manifest.rows("results") == 3 * 3 * 6


def test_rows_that_name_a_root_are_read_as_in_a_file_of_their_own():
    rows = fleet_rows(3)
    blank = dict.fromkeys(("edge", "parent", "w", "u", "c", "demand"), "")
    rows += [row | blank | {"child": "n0"} for row in {x["feeder"]: x for x in rows}.values()]
    split = ran({"networks": fleet(rows), "grid": GRID}, "a")
    assert tables_of(split) == tables_of(ran({"networks": one_file_each(rows), "grid": GRID}, "b"))


def test_the_whole_column_settles_its_decimal_mark():
    """By itself, B's only weight could be a thousand times as much."""
    text = "feeder;parent;child;w;u;c\nA;s;a;0,5;2;1\nB;s;a;1,250;2;1\n"
    Path("assets.csv").write_text(text)
    study = Study(networks={"path": "assets.csv", "split": "Feeder"}, grid={"N": 1})
    assert study.tree("assets/B").baseline_srd == 1.25


def two_feeders(**options):
    rows = [
        {"feeder": name, "edge": child, "source": f"{name}0", "parent": parent, "child": child}
        for name, parent, child in (("A", "A0", "A1"), ("A", "A1", "A2"), ("B", "B1", "B0"))
    ]
    rows = [{k.replace("source", "station"): x for k, x in row.items()} for row in rows]
    return fleet(rows, fill={"w": 1, "u": 3, "c": 1}, **options)


@pytest.mark.parametrize("root", ["station", ["A0", "B0"]])
def test_each_network_takes_its_own_root(root):
    study = Study(networks=two_feeders(root=root), grid={"N": 1})
    assert [study.tree(name).roots for name in ("f/A", "f/B")] == [["A0"], ["B0"]]


def with_faults():
    rows = fleet_rows()
    next(row for row in rows if row["feeder"] == "F1")["w"] = "x"
    next(row for row in rows if row["feeder"] == "F3")["c"] = 0
    return rows


def test_every_faulty_network_is_named_with_its_line():
    line = 2 + next(i for i, row in enumerate(with_faults()) if row["w"] == "x")
    with pytest.raises(InputError) as refusal:
        run({"networks": fleet(with_faults()), "grid": GRID}, "out")
    said = str(refusal.value)
    assert f"feeder 'F1': 1 fault\n  line {line}: " in said and "feeder 'F3': 1 fault" in said
    assert "on_fault: skip" in said and not Path("out").exists()


def test_faulty_networks_are_set_aside_and_come_back_when_mended():
    study = {"networks": fleet(with_faults()), "grid": GRID, "on_fault": "skip"}
    done = run(study, "out", inline=True)
    assert sorted(done.manifest.skipped) == ["f/F1", "f/F3"] and len(done.manifest.trees) == 3
    assert "Set aside: 2 faulty trees" in done.summary()
    assert "Set aside: 2 faulty trees" in done.results._repr_html_()
    done = run(study | {"networks": fleet()}, "out", inline=True, update=True)
    assert (done.computed, done.manifest.skipped) == (2 * 12, {})
    assert tables_of(done.results) == tables_of(ran(study, "fresh"))


@pytest.mark.parametrize(
    ("name", "skipped"), [("", ["f/"]), ("f0", ["f/F0", "f/f0"])], ids=["blank", "case"]
)
def test_a_name_that_may_be_a_slip_is_a_fault(name, skipped):
    rows = fleet_rows()
    rows.append(rows[0] | {"feeder": name, "parent": "n1", "child": "n99"})
    results = ran({"networks": fleet(rows), "grid": GRID, "on_fault": "skip"})
    assert sorted(results.manifest.skipped) == skipped


def test_with_nothing_left_the_run_is_refused():
    sources = fleet([row | {"c": 0} for row in fleet_rows()])
    with pytest.raises(InputError, match="c = 0 is not positive"):
        run({"networks": sources, "grid": GRID, "on_fault": "skip"})


def test_a_single_question_says_how_to_ask_many():
    with pytest.raises(InputError, match="init FILE --split"):
        read_tree(fleet()["f"]["path"], split="feeder")


def test_both_bad_files_are_named():
    with pytest.raises(InputError, match=r"(?s)bad1\.csv.*bad2\.csv"):
        run(CASES / "badfile" / "s.yaml", "out")


def test_the_name_of_a_glob_is_a_prefix():
    assert [*Study.load(CASES / "vanish" / "named.yaml").trees] == ["low/f1", "low/f2", "low/f3"]


def test_init_splits_one_table_of_all_the_feeders():
    shutil.copy(FEEDERS, "feeders.csv")
    assert "Found 249 trees" in cli("init", "feeders.csv").stdout
    assert yaml.safe_load(Path("study.yaml").read_text())["trees"]["feeders"]["split"] == "feeder"
    flags = "--split", "feeder", "--column", "w=length_km", "--fill", "u=3*w", "--fill", "c=1"
    assert "249 trees, none of them faulty" in cli("check", "feeders.csv", *flags).stdout


def test_a_table_that_cannot_be_split_is_not_set_aside():
    sources = fleet(split="feedr") | {"other": write_rows("one.csv", fleet_rows(1))}
    with pytest.raises(InputError, match="no column 'feedr'"):
        run({"networks": sources, "grid": GRID, "on_fault": "skip"})


def test_an_update_misses_a_listed_root_that_no_network_has_any_more():
    study = {"networks": two_feeders(root=["A0", "B0"]), "grid": {"N": 1}}
    run(study, "out", inline=True)
    Path("assets.csv").write_text("\n".join(Path("assets.csv").read_text().splitlines()[:3]))
    with pytest.raises(InputError, match="'B0' is not one of its nodes"):
        run(study, "out", inline=True, update=True)


def test_only_a_few_notes_of_a_kind_are_given(caplog):
    sources = fleet(fleet_rows(6, True), root="n0", closures=True)
    ran({"networks": sources, "outputs": ["criticality"]})
    assert sum("--cutoff" in x for x in caplog.messages) == 3
    assert "3 more such notes" in caplog.text
