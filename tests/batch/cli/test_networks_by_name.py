"""A network is called a network, and a tree a tree."""

import json
import re
from pathlib import Path

import pytest

from srd_batch import InputError, Study, read_tree
from tests.instances import DATA, PAPER, ROADS
from tests.processes import cli

TOWN = {"path": str(DATA / "town.csv"), "root": "0", "undirected": True, "routes": "fixed"}
ASKED = {"grid": {"norm": "l1", "N": 2, "K": 5}, "outputs": ["results", "frontier", "plans"]}


def test_networks_is_another_name_for_trees():
    study = Study(networks=TOWN, **ASKED)
    assert study == Study(trees=TOWN, **ASKED)
    Path("s.yaml").write_text("grid: {K: 1}\nNetworks:\n  a: {path: a.csv,\n    snapp: 1}")
    with pytest.raises(InputError, match=r"line 4, networks\.a: unknown key 'snapp'"):
        Study.load("s.yaml")
    with pytest.raises(ValueError, match="'networks' is another name for it"):
        Study(trees=TOWN, networks=TOWN, **ASKED)


def test_no_command_calls_a_network_a_tree():
    for name, key, source in (("a", "trees", TOWN), ("b", "networks", TOWN | {"root": "1"})):
        Path(f"{name}.json").write_text(json.dumps({key: source} | ASKED))
    said = [
        cli(*command.split())
        for command in (
            *("plan a.json", "run a.json", "run b.json", "show out/a --network town"),
            *("diff out/a out/b", "plan b.json --out out/a"),
        )
    ]
    said.append(cli("check", TOWN["path"], "--closures", "--root", "0", "--undirected"))
    assert [x.stdout for x in said if re.search(r"(?i)\btree|\(T\)", x.stdout + x.stderr)] == []
    assert "1 network" in said[3].stdout and "network changed: 'town'" in said[5].stdout


def test_a_tree_is_called_one():
    assert cli("check", PAPER).stdout.startswith("A tree")


@pytest.mark.parametrize("root", [None, "915595794"])
def test_a_street_network_is_no_tree_with_a_thousand_faults(root):
    with pytest.raises(InputError, match="2,126 links among 1,437 nodes, it is a network") as error:
        read_tree(ROADS, root=root)
    assert "\n" not in str(error.value)
