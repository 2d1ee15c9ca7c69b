from dataclasses import replace

import numpy as np
import pytest

from srd_batch import generate_tree
from srd_workers.core.model.sampling import Factor, Noise, draw_case

STAR = generate_tree("star", 20_000).case
NOISE = Noise(
    7, Factor("lognormal", (0.2,)), Factor("uniform", (0.8, 1.2)), Factor("triangular", (0.5, 1, 3))
)


def draw(noise, sample):
    return draw_case(STAR, noise, sample).graph


def test_factors_have_the_stated_distributions_and_are_independent():
    drawn = draw(NOISE, 1)
    w, room, c = (
        getattr(drawn, name) / getattr(STAR.graph, name) for name in ("weight", "room", "cost")
    )
    assert (np.median(w), np.log(w).std()) == pytest.approx((1, 0.2), abs=0.01)
    assert (room.min(), room.mean(), room.max()) == pytest.approx((0.8, 1, 1.2), abs=0.01)
    assert (c.min(), c.mean(), c.max()) == pytest.approx((0.5, 1.5, 3), abs=0.03)
    assert np.abs(np.corrcoef([w, room, c]) - np.eye(3)).max() < 0.03


def test_a_sample_depends_on_the_seed_and_its_number_alone():
    weights = draw(NOISE, 3).weight
    assert draw(NOISE, 0) is STAR.graph
    assert np.array_equal(weights, draw(replace(NOISE, cost=None), 3).weight)
    assert not np.array_equal(weights, draw(NOISE, 4).weight)
    assert not np.array_equal(weights, draw(replace(NOISE, seed=8), 3).weight)
