"""A checked transaction set, as a document's reader sees it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from portal.x12.definitions.segments import SEGMENTS, element_label
from portal.x12.envelopes import TransactionSet
from portal.x12.faults import Fault, Severity, quoted
from portal.x12.grammar import MOST_FAULTS, check_set
from portal.x12.segments import Segment
from portal.x12.values import digits_in, read_date, read_number


@dataclass(slots=True)
class Body:
    """The `need_` methods read a value that the document cannot do without.

    They take a segment's index in the set, and record an error where the value is unreadable.
    `supplied` has the index and element of each value that an admin gave in place of the sender's.
    """

    kind: str
    start: int
    segments: list[Segment]
    faults: list[Fault]
    component: str = ""
    errors: int = 0
    supplied: frozenset[tuple[int, int]] = frozenset()

    @classmethod
    def of(cls, transaction: TransactionSet, component: str = "") -> "Body":
        segments, faults = check_set(transaction.kind, transaction.text, transaction.separator, transaction.position)
        return cls(transaction.kind, transaction.position, segments, faults, component)

    def find(self, tag: str) -> int | None:
        return next((index for index, segment in enumerate(self.segments) if segment[0] == tag), None)

    def need_segment(self, tag: str) -> int | None:
        """The index of a segment that must stand exactly once."""
        found = [index for index, segment in enumerate(self.segments) if segment[0] == tag]
        name = SEGMENTS[tag].name.lower()
        if not found:
            self.report("error", 1, f"The {self.kind} has no {tag} segment ({name})", tag=tag, code="3")
        elif len(found) > 1:
            self.report("error", found[1], f"The {self.kind} has a second {tag} segment ({name})", code="5")
        return found[0] if found else None

    def need_text(self, index: int, element: int) -> str:
        segment = self.segments[index]
        value = segment.at(element)
        definition = SEGMENTS[segment[0]].elements[element - 1]
        if not value:
            self.fail(index, element, "1", "is missing")
        elif len(value) > definition.longest:
            self.fail(index, element, "5", f"is {quoted(value)}, longer than {definition.longest} characters")
        elif len(value) < definition.shortest:
            self.fail(index, element, "4", f"is {quoted(value)}, shorter than {definition.shortest} characters")
        elif not value.isprintable():
            self.fail(index, element, "6", f"is {quoted(value)}, which has a control character")
        return value

    def need_number(self, index: int, element: int) -> Decimal | None:
        segment = self.segments[index]
        text = segment.at(element)
        number = read_number(text)
        if not text:
            self.fail(index, element, "1", "is missing")
        elif number is None:
            self.fail(index, element, "6", f"is {quoted(text)}, which is not a number")
        elif len(text) > 8 and digits_in(number) > (most := SEGMENTS[segment[0]].elements[element - 1].longest):
            self.fail(index, element, "5", f"has more than {most} digits")
        return number

    def need_date(self, index: int, element: int) -> date | None:
        text = self.segments[index].at(element)
        day = read_date(text)
        if not text:
            self.fail(index, element, "1", "is missing")
        elif day is None:
            self.fail(index, element, "8", f"is {quoted(text)}, which is not a date (CCYYMMDD)")
        return day

    def first_component(self, index: int, element: int) -> str:
        value = self.segments[index].at(element)
        return value.split(self.component)[0].strip(" ") if self.component.strip(" ") else value

    def fail(self, index: int, element: int, code: str, problem: str) -> None:
        label = element_label(self.segments[index][0], element)
        self.report("error", index, f"{label} {problem}", element=element, code=code)

    def report(
        self, severity: Severity, index: int, message: str, *, tag: str = "", element: int | None = None, code: str = ""
    ) -> None:
        """Records a fault, in place of the grammar's warning about the same thing."""
        if severity == "error":
            self.errors += 1
        # Errors are counted apart, so that a flood of warnings cannot crowd one out.
        recorded = self.errors if severity == "error" else len(self.faults)
        if recorded > MOST_FAULTS:
            return
        fault = Fault(severity, message, self.start + index, tag or self.segments[index][0], element, code)
        spot = (fault.segment, fault.tag, element)
        self.faults[:] = [f for f in self.faults if f.severity == "error" or (f.segment, f.tag, f.element) != spot]
        self.faults.append(fault)
