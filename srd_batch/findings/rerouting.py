"""Where traffic goes after a change or, for a measure without routes, where its basis does."""

from typing import NamedTuple

import numpy as np

from srd_batch.findings.subject import Change
from srd_workers.core.arrays import Floats, Ints
from srd_workers.core.measures.basis import BasisEvaluator
from srd_workers.core.model.case import Case

_MOVED_LINKS = 400
_HAIR = 1e-12
"""Of the longest way. Each link is made up to so much longer, so that a route that ties stays."""
_NOTICED = 1e-9
"""Of the largest load."""


class Rerouting(NamedTuple):
    busier: Ints
    unused: Ints
    """The links that gain traffic, and those that lose it all. The largest changes come first."""


class Basis(NamedTuple):
    """The links of a cut or a tree, beside today's."""

    kept: Ints
    new: Ints
    dropped: Ints


def rerouting(change: Change) -> Rerouting | None:
    """None where no traffic diverts."""
    case = change.case
    if case.ways.has_fixed_routes or not case.question.measure.has_routes:
        return None
    today = case.derived(_load_today)
    load = _load(case, case.ways.as_travelled.lengths(case.evaluator.weights(change.moves)))

    def largest(amount: Floats) -> Ints:
        link = np.flatnonzero(amount > _NOTICED * today.max())
        return link[np.argsort(-amount[link], kind="stable")[:_MOVED_LINKS]]

    return Rerouting(largest(load - today), largest(np.where(load == 0, today, 0.0)))


def _load_today(case: Case) -> Floats:
    return _load(case, case.ways.weight)


def _load(case: Case, weight: Floats) -> Floats:
    ways, longest = case.ways, min(case.graph.longest_today, case.graph.cutoff)
    hair = np.random.default_rng(0).random(len(ways)) * _HAIR * longest
    load = ways.load((weight + hair)[ways.arcs.link])
    return np.bincount(_links(case, np.arange(len(ways))), load).astype(np.float64)


def basis_after(change: Change) -> Basis | None:
    """None for a measure that has routes."""
    case = change.case
    if not isinstance(case.evaluator, BasisEvaluator):
        return None
    today, after = case.derived(_basis_today), _basis(case, case.evaluator.weights(change.moves))
    stays = np.isin(today, after)
    return Basis(today[stays], np.setdiff1d(after, today), today[~stays])


def _basis_today(case: Case) -> Ints:
    return _basis(case, case.ways.weight)


def _basis(case: Case, weight: Floats) -> Ints:
    assert isinstance(case.evaluator, BasisEvaluator)
    return np.unique(_links(case, case.evaluator.basis(weight)))


def _links(case: Case, way: Ints) -> Ints:
    return way if case.units is None else case.units.link_of(way)
