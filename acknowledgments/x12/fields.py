"""Turns the fields of a JSON object into X12 elements. One that cannot fit is refused by its name."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from anyascii import anyascii

from acknowledgments.supplements import Json
from portal.core.errors import Refusal
from portal.core.formats import EXACT
from portal.core.json_shapes import day_of
from portal.x12.faults import quoted
from portal.x12.values import digits_in, write_date, write_number
from portal.x12.writer import Prose


@dataclass(frozen=True, slots=True)
class Fields:
    """`path` is where the object stands in the message. An absent field gives an empty element."""

    data: Json
    path: str = ""
    ascii_only: bool = True

    def child(self, name: str) -> "Fields":
        return Fields(self.data.get(name, {}), f"{self.path}{name}.", self.ascii_only)

    def children(self, name: str) -> list["Fields"]:
        entries = enumerate(self.data.get(name, ()))
        return [Fields(entry, f"{self.path}{name}[{index}].", self.ascii_only) for index, entry in entries]

    def refusal(self, name: str, problem: str) -> Refusal:
        return Refusal(f"{self.path}{name} {problem}.")

    def code(self, name: str, table: Mapping[str, str]) -> str:
        return table.get(self.data.get(name, ""), "")

    def prose(self, name: str) -> Prose:
        """Text that may be cut to fit."""
        return Prose(" ".join(self.data.get(name, "").split()))

    def whole_text(self, name: str, shortest: int, longest: int) -> Prose:
        """Text that would mislead if it were cut, as an address would."""
        text = self.prose(name)
        self._require_length(name, anyascii(text) if self.ascii_only else text, shortest, longest)
        return text

    def identifier(self, name: str, shortest: int, longest: int) -> str:
        text = str(self.prose(name))
        if not text.isprintable() or (self.ascii_only and not text.isascii()):
            raise self.refusal(name, f"is {quoted(text)}, with a character that the buyer's system cannot read")
        self._require_length(name, text, shortest, longest)
        return text

    def day(self, name: str) -> str:
        return write_date(day_of(self.data.get(name)))

    def number(self, name: str, digits: int, decimals: int | None = None) -> str:
        """With `decimals`, that many are implied and no point is written."""
        if name not in self.data:
            return ""
        number = Decimal(self.data[name]).scaleb(decimals or 0, EXACT)
        if number < 0:
            raise self.refusal(name, "cannot be negative")
        if decimals is not None and number != number.to_integral_value():
            raise self.refusal(name, f"is {self.data[name]}, but an 855 takes at most {decimals} decimals there")
        if digits_in(number) > digits:
            raise self.refusal(name, f"is {self.data[name]}, but an 855 takes at most {digits} digits there")
        return write_number(number)

    def _require_length(self, name: str, text: str, shortest: int, longest: int) -> None:
        if text and not shortest <= len(text) <= longest:
            allowed = longest if shortest == longest else f"{shortest} to {longest}"
            raise self.refusal(name, f"is {quoted(text)}, but an 855 takes {allowed} characters there")
