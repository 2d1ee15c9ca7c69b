"""Solve one scenario, in this process."""

from collections.abc import Mapping
from typing import Any

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.amounts import (
    check_time_limit,
    parse_limit,
    parse_norm,
    parse_protect,
    resolve_limit,
)
from srd_batch.inputs.combinations import check_norms, check_protection
from srd_batch.inputs.question import parse_question
from srd_batch.networks.network import Network
from srd_batch.networks.posed import Posed, pose
from srd_batch.networks.read import as_network
from srd_batch.solving.reading import refuse_events
from srd_batch.solving.solution import Solution, answer, parse_goal
from srd_batch.wording import quoted
from srd_workers.core.methods import solver_for
from srd_workers.core.model.case import Case
from srd_workers.core.model.method import TIME_LIMIT_SECONDS, Solver
from srd_workers.core.model.norms import HAMMING, LINF, Norm
from srd_workers.core.model.question import Question
from srd_workers.core.model.terms import Terms

METHODS = ("frontier", "published")


def solve(
    tree: object,
    norm: str | None = None,
    *,
    K: float | str | None = None,
    D: float | str | None = None,
    N: int | str | None = None,
    method: str = "frontier",
    time_limit: float = TIME_LIMIT_SECONDS,
    measure: str = "srd",
    upgrade: str | Mapping[str, str] = "edges",
    direction: str | None = None,
    floor: float | None = None,
    protect: int | None = None,
    **source: Any,
) -> Solution:
    """The largest SRD for a budget `K`, or the least cost of an SRD of `D`, with at most `N` edges.

    Args:
        tree: a `Tree`, a `Network`, or anything that `read_tree` takes.
        norm: what a plan costs: `"linf"`, `"bottleneck"`, `"l1"` or `"hamming"`. The default is
            `"linf"` or, with `closures` or for units with `N` alone, `"hamming"`.
        K, D: one of the two, as a number or a percentage such as `"25%"`. With neither, and an
            `N`, there is budget to spare.
        N: a count or a percentage. By default there is no limit.
        method: `"published"` uses the paper's algorithms, for `linf` and `bottleneck`.
        time_limit: in seconds, for a scenario that takes a search.
        measure: `"shortest"` judges a plan by the nearest destination, `"flow"` by the maximum
            flow, and `"spanning"` by the minimum spanning tree.
        upgrade: what is raised as one: `"edges"`, `"nodes"`, `"roads"` or `{"by": LABEL}`.
        direction: `"lower"` asks for the least SRD, with weights that fall to `l`.
        floor: no destination may be nearer than this after the plan.
        protect: how many edges a defender may first make unraisable.
        source: the options of `read_tree` or `read_network`, if `tree` is yet to be read.

    Returns:
        A `Solution`, with the columns of `results` as attributes, `.plan`, `.defence` and
        `.summary()`. A target that is out of reach has the status `"infeasible"`.

    It takes O(n log n) where the question has a frontier. Otherwise it may be NP-hard.

    >>> solve("scenarios/paper-example.csv", "bottleneck", D=460, N=4).cost
    5.0
    """
    if method not in METHODS:
        raise InputError(f"unknown method {quoted(method)}. {suggestion(method, METHODS)}")
    check_time_limit(time_limit)
    limit, question = parse_limit(N), parse_question(measure, upgrade, direction, floor)
    is_limit_alone = K is None and D is None and limit is not None
    goal = parse_goal("100%" if is_limit_alone else K, D)
    if norm is None and is_limit_alone and question.has_units:
        norm = HAMMING.name  # units refuse `linf`, and with budget to spare any norm gains the same
    rule = norm_for(norm, question, tree, source)
    protect = protect_for(protect, question)
    posed = pose_for_search(tree, question, source)
    max_edges = resolve_limit(limit, len(posed))
    if method == "published":
        solver = _published(posed.case, rule, max_edges, protect)
    else:
        solver = solver_for(posed.case, rule.name, max_edges, time_limit, protect)
    return answer(posed, rule, max_edges, protect, solver, goal)


def norm_for(
    given: str | None, question: Question, tree: object, source: Mapping[str, Any]
) -> Norm:
    """The norm that is given, or else the default for this source."""
    closes = source.get("closures") or (isinstance(tree, Network) and tree.closures)
    norm = parse_norm(given) if given is not None else HAMMING if closes else LINF
    check_norms(question, [norm.name])
    return norm


def protect_for(given: int | None, question: Question) -> int | None:
    """The size of the defence, if one is given and the question allows it."""
    if given is None:
        return None
    protect = parse_protect(given)
    check_protection(question)
    return protect


def pose_for_search(tree: object, question: Question, source: Mapping[str, Any]) -> Posed:
    """`tree` is read with the options in `source`, if it is yet to be read."""
    refuse_events(source, "A search for the worst case")
    posed = pose(as_network(tree, question, source), question)
    posed.check_searchable()
    return posed


def _published(case: Case, norm: Norm, max_edges: int | None, protect: int | None) -> Solver:
    from srd_workers.core.sums.published import ROUTINES, PublishedSolver

    if not isinstance(case.items, Terms) or not case.question.is_the_papers or protect:
        raise InputError(
            "The paper's algorithms raise edges to add to the SRD, on fixed routes and with no "
            "protection. Use the default method."
        )
    if norm.name not in ROUTINES:
        raise InputError(
            f"The paper has algorithms for {' and '.join(ROUTINES)} only. "
            f"Use the default method for {norm.name}."
        )
    return PublishedSolver(ROUTINES[norm.name], case.items, max_edges)
