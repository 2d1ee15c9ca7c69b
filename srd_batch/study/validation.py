"""The base of every model that users write: forgiving about case, strict about unknown keys."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from srd_batch.errors import InputError, suggestion
from srd_batch.inputs.arguments.amounts import parse_amount
from srd_batch.study.settings_file import Settings
from srd_batch.wording import printable, quoted


class _BadKey(InputError):
    def __init__(self, key: object, message: str) -> None:
        super().__init__(message)
        self.key = str(key)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, str_strip_whitespace=True)

    misplaced: ClassVar[dict[str, str]] = {}
    """Keys that belong one level down, and where."""
    other_names: ClassVar[dict[str, str]] = {}
    """Keys that stand for other keys."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        known = {plain_key(key): key for key in keys}
        known |= {plain_key(other): key for other, key in cls.other_names.items()}
        values = {}
        for key, value in given.items():
            if (name := known.get(plain_key(key))) is None:
                home = cls.misplaced.get(plain_key(key))
                hint = (
                    f"It belongs under `{home}`."
                    if home
                    else suggestion(key, [*keys, *cls.other_names])
                )
                raise _BadKey(key, f"unknown key {quoted(key)}. {hint}")
            if name in values:
                twice = f"the key {quoted(name)} is given twice"
                if others := [x for x in cls.other_names if cls.other_names[x] == name]:
                    twice += f"; {quoted(others[0])} is another name for it"
                raise _BadKey(key, f"{twice}. Keep one.")
            values[name] = value
        return values

    @classmethod
    def from_settings(cls, settings: Settings, base: Path) -> Self:
        """Validate, with paths relative to `base`. Errors name the file, the line and the key."""
        try:
            return cls.model_validate(settings.values, context=base)
        except ValidationError as error:
            used = {*map(plain_key, settings.values)}
            names = {key: x for x, key in cls.other_names.items() if plain_key(key) not in used}
            raise InputError(_explain(error, settings, names)) from None


def as_list(given: Any) -> list[Any]:
    """One value, a list of them, or text with a comma and a space between them."""
    if isinstance(given, str):
        return re.split(r",\s+", given)
    if isinstance(given, Mapping | BaseModel) or not hasattr(given, "__len__"):
        return [given]
    return list(given)


def _whole_number(given: Any) -> int:
    if re.fullmatch(r"\d{1,40}", str(given)):
        return int(given)
    amount = parse_amount(given)
    if amount.percent or not amount.value.is_integer():
        raise InputError(f"expected a whole number, not {quoted(given)}.")
    return int(amount.value)


def _seconds(given: Any) -> float:
    units = {"": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
    match = re.fullmatch(r"([\d.e+-]+)\s*([a-z]*)", str(given).strip().lower())
    if not match or match[2] not in units or not (value := parse_amount(match[1]).value):
        raise InputError(f"expected a time above 0, such as 90, 30m or 2h, not {quoted(given)}.")
    return value * units[match[2]]


Whole = Annotated[int, BeforeValidator(_whole_number)]
Seconds = Annotated[float, BeforeValidator(_seconds)]


def plain_key(key: object) -> str:
    return re.sub(r"[\s_-]", "", str(key).lower()).removesuffix("s")


def _explain(error: ValidationError, settings: Settings, names: Mapping[str, str]) -> str:
    """`names` has the user's own names for keys at the top."""
    known = {tuple(map(plain_key, path)): line for path, line in settings.lines.items()}
    messages = []
    for fault in error.errors()[:10]:
        cause = fault.get("ctx", {}).get("error")
        path = [str(step) for step in fault["loc"]]
        path[:1] = [names.get(key, key) for key in path[:1]]
        steps = [*path, cause.key] if isinstance(cause, _BadKey) else path
        # A single value where a list may stand has no number in the file.
        line, found = None, ()
        for step in map(plain_key, steps):
            deeper: tuple[str, ...] = (*found, step)
            if any(key[: len(deeper)] == deeper for key in known):
                found, line = deeper, known.get(deeper, line)  # type: ignore[assignment]
        text = {
            "missing": "this key is missing. Add it.",
            "model_type": "expected keys and values here.",
            "dict_type": "expected keys and values here.",
        }.get(fault["type"], f"{fault['msg'].replace('Input should', 'it should')}.")
        key = ".".join(step for step in path if not (step.isdigit() and step not in found))
        place = settings.origin + (f", line {line}" if line else "") + (f", {key}" if key else "")
        messages.append(printable(f"{place}: {cause or text}"))
    return "\n".join(dict.fromkeys(messages))
