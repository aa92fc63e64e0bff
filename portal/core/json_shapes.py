"""Checks parsed JSON against a pydantic model, and says in plain words which field is wrong."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    ValidationError,
    WithJsonSchema,
)
from pydantic.alias_generators import to_camel
from pydantic_core import CoreSchema, ErrorDetails, core_schema

from portal.core.errors import Refusal
from portal.core.formats import and_more
from portal.x12.faults import quoted
from portal.x12.values import read_number

Location = Sequence[str | int]

_MOST_REASONS = 20
_MOST_WORDS_SHOWN = 12
_DAY = re.compile(r"([0-9]{4})-?([0-9]{2})-?([0-9]{2})(?:[T ][0-9]{2}:[0-9]{2}[0-9:.+Z-]{0,20})?")
_PROBLEMS = {
    "missing": "is missing",
    "string_type": "must be a string",
    "list_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "too_long": "has more than the limit of {max_length:,} entries",
    "too_short": "is empty",
    "string_too_long": "has more than the limit of {max_length:,} characters",
    "string_too_short": "is empty",
}


class Shape(BaseModel):
    """An object with camel-case keys. Any other key is refused: it may be a misspelling that changes the meaning."""

    model_config = ConfigDict(alias_generator=to_camel, extra="forbid", defer_build=True)

    def as_sent(self, *without: str) -> dict[str, Any]:
        return self.model_dump(by_alias=True, exclude_none=True, exclude=set(without))


S = TypeVar("S", bound=Shape)


class OneOf:
    """`Annotated[str, OneOf(words)]` is a closed list of words."""

    def __init__(self, words: Collection[str]) -> None:
        self.words = words

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self._check, core_schema.literal_schema([*self.words]))

    def _check(self, value: object) -> object:
        if not isinstance(value, str):
            raise ValueError("must be a string")
        if value not in self.words:
            choices = f". Choose from {', '.join(self.words)}" if len(self.words) <= _MOST_WORDS_SHOWN else ""
            raise ValueError(f"is {quoted(value)}, which is not known{_suggestion(value, self.words) or choices}")
        return value


def day_of(text: str | None) -> date | None:
    """Where a time follows, the day as the sender wrote it."""
    match = _DAY.fullmatch(text or "")
    try:
        return date(*map(int, match.groups())) if match and int(match[1]) >= 1900 else None
    except ValueError:
        return None


def _as_text(value: object) -> object:
    if isinstance(value, str) and "\0" in value:
        raise ValueError("has a NUL character in it")
    return str(value) if type(value) in (int, Decimal) else value


def _check_number(text: str) -> str:
    if read_number(text.strip()) is None:
        raise ValueError(f"is {quoted(text)}, which is not a plain number")
    return text.strip()


def _check_day(text: str) -> str:
    if day_of(text) is None:
        raise ValueError(f"is {quoted(text)}, which is not a date (YYYY-MM-DD)")
    return text


def _as_count(value: object) -> int:
    if not (whole := re.fullmatch(r"([0-9]{1,9})(?:\.0+)?", str(value))):
        raise ValueError("must be a whole number, not below zero")
    return int(whole[1])


# Numbers and dates stay text, so that they can be given back as they were written.
Text = Annotated[str, BeforeValidator(_as_text)]
Number = Annotated[
    Text, AfterValidator(_check_number), WithJsonSchema({"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"})
]
Day = Annotated[Text, AfterValidator(_check_day), WithJsonSchema({"type": "string", "format": "date"})]
Count = Annotated[int, BeforeValidator(_as_count), WithJsonSchema({"type": "integer", "minimum": 0})]


def read_shape(shape: type[S], data: object, heading: Callable[[Location], str] = lambda _: "") -> S:
    """Refuses with every problem at once. `heading` gives words to put before the problem at a place."""
    try:
        return shape.model_validate(data)
    except ValidationError as error:
        problems = error.errors(include_url=False, include_input=False)
    reasons = [heading(problem["loc"]) + _explain(shape, problem) for problem in problems[:_MOST_REASONS]]
    raise Refusal(*reasons, *and_more(len(problems) - _MOST_REASONS))


def _explain(shape: type[Shape], problem: ErrorDetails) -> str:
    place = problem["loc"]
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{ascii(step[:60])[1:-1]}" for step in place)
    if problem["type"] == "extra_forbidden":
        words = "is not a known field" + _suggestion(str(place[-1]), _fields_at(shape, place[:-1]))
    elif problem["type"] in _PROBLEMS:
        words = _PROBLEMS[problem["type"]].format(**problem.get("ctx", {}))
    else:
        words = problem["msg"].removeprefix("Value error, ")
    return f"{path.removeprefix('.') or 'The JSON'} {words}{'' if words.endswith('?') else '.'}"


def _suggestion(word: str, known: Collection[str]) -> str:
    by_lower = {each.lower(): each for each in known}
    close = get_close_matches(word[:60].lower(), by_lower, n=1, cutoff=0.7)
    return f". Did you mean {by_lower[close[0]]}?" if close else ""


def _fields_at(shape: type[Shape], place: Location) -> list[str]:
    for step in place:
        field = next((each for each in shape.model_fields.values() if each.alias == step), None)
        shape = (_shape_in(field.annotation) if field else None) or shape
    return [field.alias or name for name, field in shape.model_fields.items()]


def _shape_in(annotation: object) -> type[Shape] | None:
    if isinstance(annotation, type) and issubclass(annotation, Shape):
        return annotation
    return next(filter(None, map(_shape_in, get_args(annotation))), None)
