"""An evaluator needs only `today`, `load` and `impact`, and every quicker way agrees with those."""

import numpy as np
import pytest

from srd_batch import InputError, Study, criticality, evaluate, read_network, run, solve
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.networks.posed import pose
from srd_workers.core.methods import MEASURES
from srd_workers.core.model.evaluator import Evaluator
from srd_workers.core.model.impact import Impact
from srd_workers.core.model.measure import Measure
from srd_workers.tables import CRITICALITY
from tests.trip_oracle import read, trip_town

RING = {"from": [*"abc"], "to": [*"bca"], "w": [1, 2, 4], "u": [2, 5, 4], "c": 1}


class Spread(Evaluator):
    """The heaviest link less the lightest, which raising a link can lessen."""

    @property
    def today(self):
        return np.ptp(self.ways.weight)

    @property
    def load(self):
        return np.ones(len(self.ways))

    def impact(self, moves):
        level = np.ptp(self.weights(moves))
        return Impact(level=level, gain=level - self.today)


class OfSpread(Measure):
    name = noun = meaning = in_plain_words = "spread"
    evaluator, has_roots = Spread, False


@pytest.fixture
def _with_spread(monkeypatch):
    monkeypatch.setitem(MEASURES, "spread", OfSpread())


@pytest.mark.usefixtures("_with_spread")
def test_a_measure_with_no_search_is_ranked_evaluated_and_stored():
    ranking = criticality(RING, measure="spread")
    assert ranking.select(["edge", "gain"]).to_pydict() == {"edge": ["b→c", "a→b"], "gain": [1, -1]}
    events = {"event": ["both", "both"], "parent": [*"ab"], "child": [*"bc"]}
    assert evaluate(RING, events, measure="spread")["spread"].to_pylist() == [5 - 2]
    study = {"networks": read_network(RING, measure="spread"), "measure": "spread"}
    with run(study | {"outputs": ["criticality"]}, "out").results as results:
        assert results.table("criticality")["gain"].equals(ranking["gain"])


@pytest.mark.usefixtures("_with_spread")
def test_its_worst_case_is_refused_before_anything_starts():
    with pytest.raises(InputError, match="No worst case is offered for the spread"):
        solve(RING, N=1, measure="spread")
    with pytest.raises(ValueError, match="No worst case is offered"):
        Study(networks="absent.csv", measure="spread", grid={"N": 1})


@pytest.mark.parametrize("upgrade", ["edges", "nodes"])
@pytest.mark.parametrize(
    "options",
    [{"closures": True}, {"closures": True, "cutoff": 30}, {"routes": "divert", "cutoff": 30}],
)
def test_the_kernels_and_an_impact_say_the_same_of_cut_off_and_delayed(options, upgrade):
    for seed in range(5):
        case = pose(read(trip_town(seed), **options), parse_question(upgrade=upgrade)).case
        _, *scanned = CRITICALITY.total(case)
        one_by_one = Evaluator.alone(case.evaluator, case.units, range(len(case.items)))
        assert np.array(scanned) == pytest.approx(np.array(one_by_one[1:]))
        assert one_by_one.delayed.any()
