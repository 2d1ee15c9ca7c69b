"""Solve one scenario, in this process."""

from collections.abc import Mapping
from typing import Any

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.amounts import (
    check_time_limit,
    parse_amount,
    parse_limit,
    parse_norm,
    parse_protect,
    resolve_limit,
)
from srd_batch.inputs.arguments.combinations import check_norms, check_protection
from srd_batch.inputs.arguments.question import parse_question
from srd_batch.networks.as_meant import refuse_events
from srd_batch.networks.network import Network
from srd_batch.networks.posed import pose
from srd_batch.networks.read import as_network
from srd_batch.solving.solution import PosedSeries, Request, Solution, answer, parse_goal
from srd_batch.wording import quoted
from srd_workers.core.model.method import TIME_LIMIT_SECONDS, Solver
from srd_workers.core.model.norms import HAMMING, LINF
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
    B: float | str | None = None,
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
        B: in place of that, what the defender may spend at each edge's price `h`.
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
    question = parse_question(measure, upgrade, direction, floor)
    if protect is not None and B is not None:
        raise InputError("`protect` counts links, and `B` pays for them. Keep one.")
    norm, goal = norm_and_goal(question, norm, K, D, N)
    series = pose_series(tree, question, source, norm, N, protect)
    series = series if B is None else series.priced().spending(parse_amount(B, "B"))
    if method == "published":
        return answer(series, _published(series), goal)
    return answer(series, series.solver(time_limit), goal)


def norm_and_goal(
    question: Question, norm: str | None, K: object, D: object, N: object
) -> tuple[str | None, Request]:
    """A limit alone has budget to spare."""
    is_limit_alone = parse_limit(N) is not None and K is None and D is None
    if norm is None and is_limit_alone and question.has_units:
        norm = HAMMING.name  # units refuse `linf`, and with budget to spare any norm gains the same
    return norm, parse_goal("100%" if is_limit_alone else K, D)


def pose_series(
    tree: object,
    question: Question,
    source: Mapping[str, Any],
    norm: str | None,
    N: object,
    protect: int | None,
) -> PosedSeries:
    """From the arguments of `solve`. `tree` is read with those in `source`, if it is yet to be."""
    closes = source.get("closures") or (isinstance(tree, Network) and tree.closures)
    rule = parse_norm(norm) if norm is not None else HAMMING if closes else LINF
    check_norms(question, [rule.name])
    if protect is not None:
        protect = parse_protect(protect)
        check_protection(question)
    refuse_events(source, "A search for the worst case")
    posed = pose(as_network(tree, question, source), question)
    posed.check_searchable()
    return PosedSeries(posed, rule, resolve_limit(parse_limit(N), len(posed)), protect)


def _published(series: PosedSeries) -> Solver:
    from srd_workers.core.sums.published import ROUTINES, PublishedSolver

    case, norm = series.posed.case, series.norm
    if (
        not isinstance(case.items, Terms)
        or not case.question.is_the_papers
        or series.protect
        or case.assets
    ):
        raise InputError(
            "The paper's algorithms raise edges to add to the SRD, on fixed routes and with no "
            "protection. Use the default method."
        )
    if norm.name not in ROUTINES:
        raise InputError(
            f"The paper has algorithms for {' and '.join(ROUTINES)} only. "
            f"Use the default method for {norm.name}."
        )
    return PublishedSolver(ROUTINES[norm.name], case.items, series.max_edges)
