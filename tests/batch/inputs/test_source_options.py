"""Each option of a source is a flag, a key of a study, and an argument."""

import inspect

import pytest

from srd_batch import InputError, Study, read_network
from srd_batch.inputs.arguments.source_options import KEYS
from tests.processes import cli


def test_each_is_a_flag_a_key_and_an_argument():
    flags, arguments = cli("check", "--help").stdout, inspect.getdoc(read_network)
    source = Study(trees="any.csv", grid={"N": 1}).trees["any"]
    assert set(type(source).model_fields) == {"path", *KEYS}
    for key in KEYS:
        assert f"  --{key.replace('_', '-').removesuffix('s')}" in flags
        assert f"\n    {key}: " in arguments


def test_one_that_is_beside_the_sources_is_sent_to_its_place():
    for key in {*KEYS} - {"names"}:  # which is taken for the study's `name`
        with pytest.raises(ValueError, match="It belongs under `networks`"):
            Study(trees="any.csv", grid={"N": 1}, **{key: "x"})


LINKS = {"from": ["r", "r", "a"], "to": ["a", "b", "b"], "w": [1, 5, 2], "u": 9, "c": 1}


def test_an_empty_mapping_is_none_but_an_empty_word_is_refused():
    for empty in ({}, [], False):
        assert read_network(LINKS, "r", columns=empty, fill=empty).baseline_srd == 4
    with pytest.raises(InputError, match="unknown routes"):
        read_network(LINKS, "r", routes="")
