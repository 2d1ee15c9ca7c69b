from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from srd_batch import Study, generate_tree, read_network, run
from srd_batch.networks.posed import Posed
from srd_workers.core.model.sampling import Factor, Noise, draw_case
from tests.instances import DEFAULTS, street_grid

_TREE = generate_tree("star", 20_000).network
STAR = Posed(_TREE, _TREE.case).with_draw_keys("star").case
FACTORS = (
    Factor("lognormal", (0.2,)),
    Factor("uniform", (0.8, 1.2)),
    Factor("triangular", (0.5, 1, 3)),
)
NOISE = Noise(7, *FACTORS, by_name=True)
EVERYTHING = {"samples": 2, **{key: {"lognormal": 0.3} for key in ("w", "room", "c", "demand")}}


def draw(noise, sample):
    return draw_case(STAR, noise, sample).graph


@pytest.mark.parametrize("by_name", [True, False])
def test_factors_have_the_stated_distributions_and_are_independent(by_name):
    drawn, next_one = (draw(replace(NOISE, by_name=by_name), sample) for sample in (1, 2))
    w, room, c = (
        getattr(drawn, name) / getattr(STAR.graph, name) for name in ("weight", "room", "cost")
    )
    assert (np.median(w), np.log(w).std()) == pytest.approx((1, 0.2), abs=0.01)
    assert (room.min(), room.mean(), room.max()) == pytest.approx((0.8, 1, 1.2), abs=0.01)
    assert (c.min(), c.mean(), c.max()) == pytest.approx((0.5, 1.5, 3), abs=0.03)
    assert (c < 1).mean() == pytest.approx(0.2, abs=0.01)
    series = [w, room, c, np.roll(w, 1), next_one.weight / STAR.graph.weight]
    assert np.abs(np.corrcoef(series) - np.eye(5)).max() < 0.03


def test_a_sample_depends_on_the_seed_and_its_number_alone():
    weights = draw(NOISE, 3).weight
    assert draw(NOISE, 0) is STAR.graph
    assert np.array_equal(weights, draw(replace(NOISE, cost=None), 3).weight)
    assert not np.array_equal(weights, draw(NOISE, 4).weight)
    assert not np.array_equal(weights, draw(replace(NOISE, seed=8), 3).weight)


def test_the_draws_never_change():
    """Stored folders have their samples drawn again whenever they are read."""
    assert (draw(NOISE, 1).weight / STAR.graph.weight)[:2] == pytest.approx(
        [1.1156508082287508, 1.438644350757309], rel=1e-14
    )


def test_each_network_of_a_fleet_has_its_own_factors():
    study = Study.load(DEFAULTS / "noise" / "s.yaml")
    assert len({study.tree(x, 1).w[0] / study.tree(x).w[0] for x in ("f1", "f2", "f3")}) == 3
    fleet = dict.fromkeys(map(str, range(64)), generate_tree("path", 1))
    study = Study(trees=fleet, grid={"K": 1}, uncertainty={"samples": 200, "w": {"lognormal": 0.1}})
    posed = [*map(study.posed, study.variants())]
    factors = [
        [draw_case(x.case, study.noise, i + 1).baseline / x.case.baseline for x in posed]
        for i in range(200)
    ]
    assert np.mean(factors, axis=1).std() == pytest.approx(0.1 / 8, rel=0.2)


def test_the_order_of_the_rows_makes_no_difference():
    rows = [run(DEFAULTS / "order" / f"{x}.yaml", x, inline=True).results.table() for x in "fg"]
    assert rows[0]["srd"].to_pylist() == pytest.approx(rows[1]["srd"].to_pylist(), rel=1e-14)


@pytest.mark.parametrize("upgrade", ["edges", "nodes", "roads"])
@pytest.mark.parametrize("start", [{"root": 0}, {"trips": "all"}])
def test_other_rows_never_matter(start, upgrade):
    links = [{"from": x["from"], "to": x["to"], "w": x["w"]} for x in street_grid(3)]
    links += [links[0] | {"w": 5}, links[0] | {"w": 6}]  # parallel, and of one name

    def drawn(rows):
        asked = {"closures": True, "undirected": True, "destinations": [2, 6, 8], **start}
        keys = {"grid": {"N": 1}, "upgrade": upgrade, "uncertainty": EVERYTHING}
        study = Study(networks={"town": read_network(rows, **asked)}, **keys)
        case = draw_case(study.posed(*study.variants()).case, study.noise, 2)
        return [{*x.tolist()} for x in (case.graph.weight, case.graph.amounts, case.items.cost)]

    more = [{"from": 4, "to": "farm", "w": 1}, *links[::-1]]
    assert all(own <= others for own, others in zip(drawn(links), drawn(more), strict=True))


@pytest.mark.parametrize("keys", [{}, {"routes": "fixed"}, {"routes": "divert"}])
def test_a_folder_gives_back_the_samples_that_were_solved(keys):
    Path("t.csv").write_text("edge,from,to,w,u,c\nb,r,b,1,3,1\n,b,7,2,5,2\nx,b,ä,3,4,1\n", "utf-8")
    source = {"path": "t.csv", "root": "r", **keys}
    study = Study(trees=source, grid={"norm": "linf", "K": 0}, uncertainty=EVERYTHING)
    with run(study, "out", inline=True).results as results:
        solved = results.table()["baseline_srd"].to_pylist()
        for again in (results, study):
            assert [again.tree(sample=i).baseline_srd for i in range(3)] == solved
