"""`measure`, `upgrade`, `direction` and `floor` as people type them."""

from collections.abc import Mapping
from typing import Any, TypeVar

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.inputs.arguments.combinations import check_question
from srd_batch.wording import quoted
from srd_workers.core.methods import MEASURES
from srd_workers.core.model.measure import Direction, Measure
from srd_workers.core.model.question import Question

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
    check_question(question)
    return question


def parse_measure(given: object) -> Measure:
    return _choice(given, MEASURES, "measure")


def direction_for(measure: Measure, given: object) -> Direction:
    usual = measure.directions[0]
    if (direction := usual if given is None else parse_direction(given)) not in measure.directions:
        raise InputError(
            f"For the {measure.noun} a plan can only {usual.value} weights, towards "
            f"{usual.bound}. Leave out `direction`."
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
