"""Stored parts are known by these texts. The expected ones are what release 2433470 wrote."""

from dataclasses import dataclass

import numpy as np
import pytest

from srd_batch import Study
from srd_batch.planner.workload import Workload
from srd_batch.study.checked_trees import CheckedTrees
from srd_workers.core.keys import key_of
from srd_workers.core.model.sampling import Factor, Noise
from tests.instances import DATA, percent


def test_parts_keep_their_names():
    source = {"path": str(DATA / "town.csv"), "root": "0", "undirected": True, "routes": "divert"}
    grid = {"norm": "hamming", "N": [1, "all"], "K": [1, 2.5], "D": percent(4), "protect": [0, 1]}
    study = Study(
        trees={"tö'wn": source | {"cutoff": 99.5, "events": {"e": {"w": {"above": 3}}}}},
        upgrade={"by": "street"},
        grid=grid,
        outputs=["results", "criticality", "events"],
    )
    jobs = Workload(study, CheckedTrees(study).summaries).jobs()
    assert sorted({path for job in jobs for path in job.task.parts.values()}) == [
        "criticality/part-cff1fe6fafe11aebeebf7788.parquet",
        "defences/part-def4d2c505f1088598c52e37.parquet",
        "events/part-9fca218af74379552bfa9ab1.parquet",
        "hits/part-886d773bd690be952bce86b8.parquet",
        "links/part-f0cb0eeb158f61204ba43915.parquet",
        "nodes/part-8a022b6e586efbff38a68c76.parquet",
        "results/part-961c8331f376e2efd7c85266.parquet",
        "trees/part-0d3f07970a604e631c68e97f.parquet",
    ]


def test_noise_keeps_its_key():
    lognormal = "Factor(distribution='lognormal', parameters=(0.1,))"
    expected = f"Noise(seed=1, weight={lognormal}, room=None, cost=None"
    factor = Factor("lognormal", (0.1,))
    assert key_of(Noise(1, factor)) == f"{expected})"
    assert key_of(Noise(1, factor, demand=factor)) == f"{expected}, demand={lognormal})"


def test_neither_a_new_field_nor_numpy_changes_a_key():
    @dataclass(frozen=True)
    class Wider(Factor):
        shared: bool = False

    assert key_of(Wider("uniform", (1.0, 2.0))) == key_of(Factor("uniform", (1.0, 2.0)))
    assert key_of([np.float64(0.1), np.int64(2), (None,)]) == "[0.1, 2, (None,)]"
    with pytest.raises(TypeError, match="no key"):
        key_of(object())
