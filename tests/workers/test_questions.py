"""Every measure, unit and floor, on trees and with detours, against enumeration."""

import json
from functools import lru_cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srd_batch import solve
from tests.instances import ALL_NORMS, DATA, network_of, question_of, tiny_networks
from tests.network_oracle import Oracle, answer, near

CASES = [json.loads(line) for line in (DATA / "network-answers.jsonl").read_text().splitlines()]
OFFERED = [(norm, "edges") for norm in ALL_NORMS] + [
    (norm, upgrade) for norm in ("bottleneck", "hamming") for upgrade in ("nodes", "street")
]


def oracle_for(case, asked):
    return _oracle(
        json.dumps(case | {"answers": None}), asked["measure"], asked["upgrade"], asked.get("floor")
    )


@lru_cache(maxsize=32)  # a case has dozens of answers, and an oracle begins by listing every path
def _oracle(text, *question):
    return Oracle(json.loads(text), *question)


@pytest.mark.parametrize("number", range(len(CASES)))
def test_known_answers(number):
    case = CASES[number]
    sources = [network_of(case), *([network_of(case, None)] if case["tree"] else [])]
    for known in (x for x in case["answers"] if "protect" not in x):
        for source in sources:
            scenario = {key: known.get(key) for key in "KDN"}
            found = solve(source, known["norm"], **scenario, **question_of(known))
            assert answer(found) == near(known["answer"], 1e-6), known
            if known["answer"] is not None:
                oracle_for(case, known).check_plan(found)


@pytest.mark.parametrize("tree", [True, False], ids=["tree", "detours"])
@pytest.mark.parametrize(("norm", "upgrade"), OFFERED)
@settings(max_examples=40)
@given(
    data=st.data(),
    kind=st.sampled_from(["srd", "shortest", "shortest", "floor", "floor"]),
    limit=st.sampled_from([None, 0, 1, 2, 2, 3]),
    key=st.sampled_from("KD"),
    percent=st.sampled_from([0, 1, 10, 25, 50, 75, 100, 101]),
)
def test_against_enumeration(tree, norm, upgrade, data, kind, limit, key, percent):
    case = data.draw(tiny_networks(tree))
    asked = {"measure": "shortest" if kind == "shortest" else "srd", "upgrade": upgrade}
    if kind == "floor":
        more = data.draw(st.sampled_from([0, 0.1, 0.3, 1, 2.5]))
        asked["floor"] = round(float(Oracle(case).levels(0)["shortest"]) + more, 6)
    source = network_of(case, None if tree else "divert")
    found = solve(source, norm, N=limit, **{key: f"{percent}%"}, **question_of(asked))
    oracle = oracle_for(case, asked)
    expected = oracle.answer(norm, limit, found.K, found.D)
    assert answer(found) == near(expected, 1e-7)
    if expected is not None:
        oracle.check_plan(found)
