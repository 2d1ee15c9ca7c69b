"""A `Tree` shows its own edges and nothing of the links behind them."""

import pickle

import pytest

from srd_batch import InputError, Tree, evaluate, read_network, read_tree, solve

LINKS = {"from": ["r", "r", "a"], "to": ["a", "b", "b"], "w": [1, 5, 2], "u": 9, "c": 1}


def test_it_lists_its_names_and_cannot_be_changed():
    tree = pickle.loads(pickle.dumps(read_tree(LINKS, root="r", routes="fixed")))
    assert {"name", "roots", "baseline_srd", "upper_srd", "left_out"} <= {*dir(Tree)}
    assert (len(tree), len(tree.network), tree.baseline_srd) == (2, 3, 4)
    with pytest.raises(AttributeError, match="'Tree' object has no attribute 'traffic'"):
        _ = tree.traffic
    with pytest.raises(AttributeError):
        tree.name = "other"


def test_a_refusal_names_the_measure_that_was_asked_for():
    network = read_network(LINKS | {"l": 0}, "r", measure="flow", destinations=["b"])
    with pytest.raises(InputError, match="again for the shortest distance"):
        solve(network, "hamming", K=1, measure="shortest")


def test_events_do_to_another_measure_what_they_do_to_its_file():
    edges = {"parent": ["s", "a"], "child": ["a", "b"], "w": [1, 2], "u": 9, "c": 1}
    events = {"event": ["x"], "parent": ["a"], "child": ["b"], "factor": [3]}
    for source in (edges, read_tree(edges)):
        assert evaluate(source, events, measure="spanning")["gain"].to_pylist() == [4]
