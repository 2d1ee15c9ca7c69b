"""`measure`, `upgrade`, `direction` and `floor` as people type them, and what goes with what."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.amounts import parse_amount
from srd_batch.wording import quoted
from srd_workers.core.measures.srd import SRD
from srd_workers.core.methods import MEASURES
from srd_workers.core.model.measure import Measure
from srd_workers.core.model.norms import NORMS
from srd_workers.core.model.question import Direction, Question

Choice = TypeVar("Choice")


def parse_question(
    measure: object = None, upgrade: object = None, direction: object = None, floor: object = None
) -> Question:
    """Raises `InputError` if these do not go together, and names the nearest that do."""
    kind, label = _units(upgrade)
    question = Question(
        measure=(chosen := parse_measure(measure)),
        direction=direction_for(chosen, direction),
        upgrade=kind,
        by=label,
        floor=parse_floor(floor),
    )
    if question.floor is not None and not chosen.has_routes:
        raise InputError(
            f"`floor` is a distance from a root, which the {chosen.noun} does not have. Leave it "
            "out, or give a target D."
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
    return question


def check_norms(question: Question, norms: Iterable[str]) -> None:
    for norm in (NORMS[name] for name in norms if question.has_units):
        if not norm.stepwise:
            nearest = next(x for x in NORMS.values() if x.stepwise and x.total == norm.total)
            raise InputError(
                f"Nodes, roads and groups are all or nothing, while {norm.name} pays by degrees. "
                f"Use {nearest.name}, whose budget is also a "
                f"{'total' if norm.total else 'maximum'}."
            )


def check_protection(question: Question) -> None:
    if not question.is_attack:
        raise InputError(
            "`protect` is a defence against raising, and no one needs one against a shorter route. "
            "Leave it out, or `direction: lower`."
        )
    if question.floor is not None:
        raise InputError(
            "`protect` is not offered with a `floor`, since a defence could then win by leaving no "
            "plan at all. Leave out `floor`, or ask for that level with `measure: shortest` and D."
        )


def check_trips(question: Question) -> None:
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


def check_routes(question: Question, routes: str | None) -> None:
    if not (measure := question.measure).has_routes and routes == "fixed":
        raise InputError(
            f"The {measure.noun} takes every link, and has no routes to keep. Leave out `routes`."
        )
    if not question.is_attack and routes == "divert":
        raise InputError(
            "`direction: lower` is not offered where traffic diverts, since it would be a design "
            "of new routes. Use `routes: fixed`: traffic can only do better than that answer."
        )


def parse_measure(given: object) -> Measure:
    return _choice(given, MEASURES, "measure")


def direction_for(measure: Measure, given: object) -> Direction:
    """Only routes can be improved. Any other measure is attacked."""
    if measure.has_routes:
        return parse_direction(given)
    direction = Direction.LOWER if measure.has_capacities else Direction.RAISE
    if given is not None and parse_direction(given) is not direction:
        raise InputError(
            f"For the {measure.noun} a plan can only {direction.value} weights, towards "
            f"{direction.bound}. Leave out `direction`."
        )
    return direction


def parse_direction(given: object) -> Direction:
    return _choice(given, {direction.value: direction for direction in Direction}, "direction")


def _choice(given: object, known: Mapping[str, Choice], what: str) -> Choice:
    """The first, if none is given."""
    for word, choice in known.items():
        if given is None or given is choice or str(given).strip().lower() == word:
            return choice
    raise InputError(f"unknown {what} {quoted(given)}. {suggestion(given, known)}")


def parse_upgrade(given: object) -> str | dict[str, str]:
    """As a study file has it."""
    kind, label = _units(given)
    return str(kind) if label is None else {"by": label}


def parse_floor(given: object) -> float | None:
    if given is None:
        return None
    floor = parse_amount(given, "floor")
    if floor.percent or floor.value > 1e75:
        raise InputError(f"floor must be a distance, not {quoted(given)}.")
    return floor.value


def _units(given: object) -> tuple[Any, str | None]:
    if isinstance(given, Mapping) and [str(key).lower() for key in given] == ["by"]:
        (label,) = given.values()
        if isinstance(label, str | int) and str(label).strip():
            return "groups", str(label).strip()
    word = "edges" if given is None else str(given).strip().lower().removesuffix("s") + "s"
    if word not in ("edges", "links", "nodes", "roads"):
        raise InputError(
            f"unknown upgrade {quoted(given)}. Give `edges`, `nodes`, `roads`, or a column that "
            "names groups, as in `upgrade: {by: street}` (--upgrade-by street)."
        )
    return "edges" if word == "links" else word, None
