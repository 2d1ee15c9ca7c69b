"""What goes with what, in a question and among the options of a source.

Each refusal names the nearest that is offered.
"""

from collections.abc import Iterable

from srd_batch.errors import InputError
from srd_batch.inputs.arguments.source_options import EVENT_KEYS, SourceOptions
from srd_workers.core.measures.srd import SRD
from srd_workers.core.model.measure import Direction
from srd_workers.core.model.method import SearchedMeasure
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.question import Question


class NoStartError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "Routes need a start: give --root NODE (in a study, `root: NODE`), or --trips FILE."
        )


def check_question(question: Question) -> None:
    if question.floor is not None and not question.measure.has_routes:
        raise InputError(
            f"`floor` is a distance from a root, which the {question.measure.noun} does not have. "
            "Leave it out, or give a target D."
        )
    if question.direction is Direction.LOWER and question.other:
        key = f"measure: {question.measure.name}" if question.floor is None else "floor"
        raise InputError(
            "`direction: lower` is offered for the SRD alone, since the shortest distance is about "
            f"keeping destinations far. Leave out `{key}`."
        )
    if question.floor is not None and question.measure != SRD:
        raise InputError(
            "`floor` is a level of the shortest distance, so it goes with `measure: srd`. With "
            "`measure: shortest`, give that level as the target D."
        )


def check_norms(question: Question, norms: Iterable[str]) -> None:
    """For a question about the worst case."""
    if not isinstance(question.measure, SearchedMeasure):
        raise InputError(
            f"No worst case is offered for the {question.measure.noun}. Use `rank` or `evaluate`."
        )
    for norm in (NORMS[name] for name in norms if question.has_units):
        if not norm.stepwise:
            nearest = next(x for x in NORMS.values() if x.stepwise and x.total == norm.total)
            raise InputError(
                f"Nodes, roads and groups are all or nothing, while {norm.name} pays by degrees. "
                f"Use {nearest.name}, whose budget is also a "
                f"{'total' if norm.total else 'maximum'}."
            )


def check_hardening(question: Question) -> None:
    if not question.is_attack:
        raise InputError(
            "Hardening guards against harm, and with this `direction` a change is none. Leave out "
            "`direction`."
        )


def check_protection(question: Question, axis: str = "protect") -> None:
    if not question.is_attack:
        raise InputError(
            f"`{axis}` is a defence against raising, and no one needs one against a shorter route. "
            "Leave it out, or `direction: lower`."
        )
    if question.floor is not None:
        raise InputError(
            f"`{axis}` is not offered with a `floor`, since a defence could then win by leaving no "
            "plan at all. Leave out `floor`, or ask for that level with `measure: shortest` and D."
        )


def _check_trips(question: Question) -> None:
    if not (measure := question.measure).has_routes:
        raise InputError(
            f"Trips go with the SRD alone. Leave out `measure: {measure.name}`, or else `trips`"
            f"{' for a `root`' * measure.has_roots}."
        )
    if question.other:
        key = f"measure: {question.measure.name}" if question.floor is None else "floor"
        raise InputError(
            "Trips go with the SRD alone, since the shortest distance is that from a root. Leave "
            f"out `{key}`, or give a `root` in place of `trips`."
        )


def check_routes(question: Question, routes: str | None, pairs: int = 0) -> None:
    """`pairs` of zones have trips."""
    if pairs:
        _check_trips(question)
    if not (measure := question.measure).has_routes and routes == "fixed":
        raise InputError(
            f"The {measure.noun} takes every link, and has no routes to keep. Leave out `routes`."
        )
    if not question.is_attack and routes == "divert":
        raise InputError(
            "`direction: lower` is not offered where traffic diverts, since it would be a design "
            "of new routes. Use `routes: fixed`: traffic can only do better than that answer."
        )


def check_combination(options: SourceOptions, question: Question) -> None:
    measure = question.measure
    _check_options_of_events(options, question)
    _check_options_of_places(options, question)
    if (
        options.closures
        and measure.has_routes
        and not (options.routes == "divert" and question.is_attack)
    ):
        key = "routes: fixed" if question.is_attack else "direction: lower"
        raise InputError(
            f"With `closures`, traffic goes round a link that is closed. Leave out `{key}`."
        )
    if options.trips is not None:
        _check_trips(question)
    check_routes(question, options.routes)
    if options.undirected is False and not measure.has_roots:
        raise InputError(
            f"For the {measure.noun} every link is two-way. Leave out --directed (in a study, "
            "`undirected: false`)."
        )
    if options.trips is not None:
        _check_options_of_trips(options)
    elif (options.routes or options.undirected) and not options.roots and measure.has_roots:
        if measure.has_routes:
            raise NoStartError
        raise InputError(
            f"The {measure.noun} needs a start: give --root NODE (in a study, `root: NODE`)."
        )
    if options.cutoff is not None and measure.has_capacities:
        raise InputError(f"A cutoff is a distance, which the {measure.noun} has not. Leave it out.")
    if options.cutoff is not None and options.routes != "divert":
        raise InputError(
            "A cutoff is offered only with `routes: divert`. For fixed routes, make their tree "
            "with `tree from-network`, and read that with `routes: divert`."
        )


def _check_options_of_events(options: SourceOptions, question: Question) -> None:
    for key in (key for key in EVENT_KEYS if getattr(options, key) and options.events is None):
        raise InputError(f"`{key}` is about events. Give `events` too, or leave it out.")
    lowers = question.direction is Direction.LOWER
    if options.depth and any(x > 1 if lowers else x < 1 for x in options.depth.factors):
        raise InputError(
            f"depth: a factor multiplies w, so here it is 1 or {'less' if lowers else 'more'}."
        )


def _check_options_of_places(options: SourceOptions, question: Question) -> None:
    for key in ("towards", "connectors"):
        if getattr(options, key) and not question.measure.has_roots:
            raise InputError(f"The {question.measure.noun} has no places. Leave out `{key}`.")
    if options.towards and options.trips is not None:
        raise InputError("Trips run from their own origins. Leave out `towards`.")
    if options.connectors and options.attach == "links":
        raise InputError("A place either has `connectors` or cuts a link. Leave out `attach`.")


def _check_options_of_trips(options: SourceOptions) -> None:
    if options.roots:
        raise InputError("Trips start at their own origins. Give `trips` or `root`, not both.")
    if options.destinations == "leaves":
        raise InputError("Trips form no tree, so there are no leaves. Leave out `destinations`.")
