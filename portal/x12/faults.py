"""One record of a flaw, which serves the screen, the command line and the 997."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

Severity = Literal["error", "warning"]


@dataclass(frozen=True, slots=True)
class Fault:
    """An error stops a document from being applied; a warning does not.

    `segment` counts from the start of the file. `code` is the X12 code for the level of the
    fault: AK403 with an `element`, AK304 with only a `tag`, and AK502, AK905 or TA105 for an
    envelope.
    """

    severity: Severity
    message: str
    segment: int | None = None
    tag: str = ""
    element: int | None = None
    code: str = ""

    def __str__(self) -> str:
        return f"Segment {self.segment}: {self.message}" if self.segment else self.message

    def as_json(self) -> dict[str, Any]:
        return {
            "severity": self.severity,
            "segment": self.segment,
            "tag": self.tag or None,
            "element": self.element,
            "code": self.code or None,
            "message": self.message,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Fault":
        tag = data["tag"] or ""
        code = data["code"] or ""
        return cls(data["severity"], data["message"], data["segment"], tag, data["element"], code)


def errors_in(faults: Iterable[Fault]) -> list[Fault]:
    return [fault for fault in faults if fault.severity == "error"]


def first_faults(faults: list[Fault], most: int) -> list[Fault]:
    """At most so many, in their order. Errors are kept before any warning is."""
    if len(faults) <= most:
        return faults
    ranked = sorted(range(len(faults)), key=lambda index: faults[index].severity != "error")
    return [faults[index] for index in sorted(ranked[:most])]


def quoted(value: str) -> str:
    """A partner's value, made short and printable enough for a message."""
    shown = "".join(c if c.isprintable() else "?" for c in value[:40])
    return f'"{shown}{"..." if len(value) > 40 else ""}"'
