"""Walks a JSON document: reads each value, names each fault by its path, and finds what was left unread."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from portal.core.json_shapes import day_of
from portal.order_entry.json_format.words import Field, Words
from portal.x12.faults import Fault, quoted
from portal.x12.values import PRICE_DIGITS, digits_in, read_number, write_number

CODE = re.compile(r"[A-Z0-9]{1,4}")
_MOST_WORDS_SHOWN = 8
_LARGEST_EXPONENT = 40


@dataclass(slots=True)
class Findings:
    """`supplied` holds the values that an admin gave in place of faulty ones, by path."""

    supplied: Mapping[str, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)


class Node:
    """A JSON object. An absent one is empty, and false."""

    def __init__(self, data: object, path: str, findings: Findings) -> None:
        self.path = path
        self.findings = findings
        self.data: dict[str, Any] = data if isinstance(data, dict) else {}
        self._asked: set[str] = set()
        self._passed_over: set[str] = set()
        self._children: list[Node] = []
        if data is not None and not isinstance(data, dict):
            findings.faults.append(Fault("error", f"{path or 'The document'} must be an object"))

    def __bool__(self) -> bool:
        return bool(self.data)

    def place(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def error(self, key: str, problem: str) -> None:
        """About one value, which an admin may then supply."""
        self.findings.faults.append(Fault("error", f"{self.place(key)} {problem}", tag=self.place(key)))

    def refuse(self, key: str, problem: str) -> None:
        """About something that only the sender can mend."""
        self.findings.faults.append(Fault("error", f"{self.place(key)} {problem}"))

    def warn(self, key: str, remark: str) -> None:
        self.findings.faults.append(Fault("warning", f"{self.place(key)} {remark}"))

    def skip(self, *keys: str) -> None:
        self._asked.update(keys)

    def child(self, key: str) -> "Node":
        self._asked.add(key)
        self._children.append(Node(self.data.get(key), self.place(key), self.findings))
        return self._children[-1]

    def children(self, key: str) -> list["Node"]:
        """A lone object counts as a list of one."""
        found = list(self.apart(key))
        self._children += found
        return found

    def apart(self, key: str) -> Iterator["Node"]:
        """Like `children`, but the caller looks after what they leave unread."""
        self._asked.add(key)
        value = self.data.get(key)
        if isinstance(value, list):
            yield from (Node(each, f"{self.place(key)}[{index}]", self.findings) for index, each in enumerate(value))
        elif value:
            yield Node(value, self.place(key), self.findings)

    def is_number(self, key: str) -> bool:
        """Whether it was written without quotation marks, and so may have lost its leading zeros."""
        return type(self.data.get(key)) is int and self.place(key) not in self.findings.supplied

    def text(self, key: str, *, required: bool = False) -> str:
        value = self._value(key)
        if isinstance(value, dict | list | bool):
            self.error(key, "must be a string")
            return ""
        text = _as_text(value)
        if required and not text:
            self.error(key, "is missing")
        return text

    def texts(self, key: str) -> list[str]:
        """A list of strings, or one."""
        values = self.data.get(key)
        if isinstance(values, list) and not any(isinstance(each, dict | list) for each in values):
            self._asked.add(key)
            return list(filter(None, map(_as_text, values)))
        return list(filter(None, [self.text(key)]))

    def identifier(self, key: str, longest: int, *, required: bool = False) -> str:
        """A value that replies must repeat exactly, so it cannot be cut or cleaned."""
        text = self.text(key, required=required)
        if len(text) > longest:
            self.error(key, f"is {quoted(text)}, which has more than the limit of {longest} characters")
        elif not text.isprintable():
            self.error(key, f"is {quoted(text)}, which has a line break or a control character in it")
        return text

    def number(self, key: str, *, required: bool = False, digits: int = PRICE_DIGITS) -> Decimal | None:
        text = self.text(key, required=required)
        number = read_number(text) if text else None
        if text and number is None:
            self.error(key, f"is {quoted(text)}, which is not a plain number")
        elif number is not None and digits_in(number) > digits:
            self.error(key, f"is {quoted(text)}, which has more than the limit of {digits} digits")
        # In one spelling, since 2.50 and 2.5 make the same order.
        return None if number is None else Decimal(write_number(number))

    def count(self, key: str) -> int | None:
        number = self.number(key)
        if number is not None and (number < 0 or number != int(number)):
            self.error(key, "must be a whole number, not below zero")
        return None if number is None else int(number)

    def day(self, key: str, *, required: bool = False) -> date | None:
        return self._as_day(key, self.text(key, required=required))

    def days(self, key: str) -> list[date]:
        return [day for text in self.texts(key) if (day := self._as_day(key, text))]

    def word(self, key: str, words: Words, *, required: bool = False, code_length: int = 0) -> str:
        """For a word that the order's meaning hangs on. With `code_length`, an X12 code will do too."""
        text = self.text(key, required=required)
        if text in words:
            return words[text]
        if text and not (len(text) == code_length and CODE.fullmatch(text)):
            close = get_close_matches(text[:60].lower(), words, n=1)
            choices = f". Choose from {', '.join(words)}" if len(words) <= _MOST_WORDS_SHOWN else ""
            hint = f" (the nearest word is {close[0]})" if close and not choices else ""
            self.error(key, f"is {quoted(text)}, which is not known{hint}{choices}")
            return ""
        return text

    def code(self, key: str, words: Words) -> str:
        """For a word of less weight: one that has no code is left unread, to be kept as a note."""
        text = self.text(key)
        code = words.get(text) or (text if CODE.fullmatch(text) else "")
        if not code:
            self._passed_over.add(key)
        return code

    def fields(self, fields: Sequence[Field]) -> dict[str, Any]:
        return {each.attribute: self._field(each) for each in fields}

    def unread(self) -> list[str]:
        """Each value that nothing asked for, as a note. A key that looks like a slip for a known one is an error."""
        notes = []
        for node, key in self._unread_keys():
            said = ", ".join(_flattened(node.data[key]))
            if not said:
                continue
            name = _as_text(key)[:80]
            if meant := _meant_by(key, frozenset(node._asked.difference(node.data))):
                node.refuse(name, f"is not a known field. If it means {meant}, spell it so")
            else:
                node.warn(name, "has no place in an order, and is kept as a note")
                notes.append(f"{node.place(name).removeprefix(f'{self.path}.')}: {said}")
        return notes

    def _unread_keys(self) -> Iterator[tuple["Node", str]]:
        unread = (self.data.keys() - self._asked) | (self.data.keys() & self._passed_over)
        yield from ((self, key) for key in sorted(unread))
        for child in self._children:
            yield from child._unread_keys()

    def _value(self, key: str) -> object:
        self._asked.add(key)
        value = self.data.get(key)
        if self.findings.supplied and (given := self.findings.supplied.get(self.place(key))):
            written = f"was {quoted(str(value))}" if value not in (None, "") else "was missing"
            self.warn(key, f"{written}; an admin supplied {quoted(given)}")
            return given
        return value

    def _as_day(self, key: str, text: str) -> date | None:
        day = day_of(text)
        if text and day is None:
            self.error(key, f"is {quoted(text)}, which is not a date (YYYY-MM-DD)")
        return day

    def _field(self, each: Field) -> object:
        match each.kind:
            case "text":
                return self.text(each.key)
            case "number":
                return self.number(each.key)
            case "figure":
                number = self.number(each.key)
                return "" if number is None else write_number(number)
            case "count":
                return self.count(each.key)
            case "day":
                return self.day(each.key)
            case _:
                return self.code(each.key, each.kind)


def _as_text(value: object) -> str:
    if isinstance(value, Decimal) and abs(value.adjusted()) < _LARGEST_EXPONENT:
        return f"{value:f}"
    return "" if value is None else str(value).replace("\0", " ").strip()


def _flattened(value: object) -> Iterator[str]:
    if isinstance(value, dict):
        for key, inner in sorted(value.items()):
            if said := ", ".join(_flattened(inner)):
                yield f"{_as_text(key)} {said}"
    elif isinstance(value, list):
        for inner in value:
            yield from _flattened(inner)
    elif text := _as_text(value):
        yield text.lower() if isinstance(value, bool) else text


@lru_cache(maxsize=256)
def _meant_by(key: str, absent: frozenset[str]) -> str:
    """`addressLine5` is one more of its kind, and no slip."""
    if key[-1:].isdigit() and not any(key.lower() == each.lower() for each in absent):
        return ""
    by_lower = {each.lower(): each for each in absent}
    close = get_close_matches(key[:60].lower().replace("_", ""), by_lower, n=1, cutoff=0.9)
    return by_lower[close[0]] if close else ""
