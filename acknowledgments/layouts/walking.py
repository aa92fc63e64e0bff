"""Goes through a layout's sections: which rows are written, in which order, and whether they say all that they must."""

from collections.abc import Callable, Iterable, Mapping

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts import lacks
from acknowledgments.layouts.facts import CHANGE_REFUSED, DELETED, Facts
from acknowledgments.layouts.filling import Filler
from acknowledgments.layouts.lacks import Lack
from acknowledgments.values import Action, ActionStatus
from portal.partners.layouts.model import LINE_TAGS, LOOPS, Condition, Layout, Layouts
from portal.partners.layouts.model import Row as LayoutRow
from portal.partners.layouts.sources import NAMED
from portal.x12.writer import Row

# The writer of each named row, by its section and tag.
Standard = Mapping[tuple[str, str], Callable[[], Iterable[Row]]]

_STATUS_SOURCES = frozenset(("action.status", "action.kind", "action.code", "action.reason", "action.reason_text"))
_STANDARD_ACK = ("action.status", "action.quantity", "action.substitute_id", "action.ship_date", "action.delivery_date")
_SUBSTITUTE_SOURCES = ("action.substitute[", "action.substitute_id")
# Marks in `told` that the part has an ACK, and that a row which was written depends on the part's status.
_HAS_ACK = "ACK"
_HAS_STATUS = "status"


class Walker(Filler):
    """`found` pairs each lack of the last line with its part's index, or None for the line itself.

    Without `standard`, a named row writes a bare tag, which is enough to judge an answer.
    """

    def __init__(
        self, layouts: Layouts, layout: Layout, facts: Facts, price_in: str, standard: Standard | None = None
    ) -> None:
        super().__init__(layouts, layout, facts)
        self.found: list[tuple[Lack, int | None]] = []
        # What a rep gave that no row carried, by the part of the source's name after the point.
        self.untold: set[str] = set()
        self._standard = standard
        self._tells = {
            ("header", "BAK"): ("answer.outcome",),
            ("header", "BCA"): ("answer.outcome",),
            ("header", "N9"): ("answer.note",),
            ("line", "CTP" if price_in == "CTP03" else "PO1"): ("line.price",),
            ("line", "POC"): ("line.price",) if price_in != "CTP03" else (),
            ("action", "ACK"): (*_STANDARD_ACK, _HAS_STATUS),
            ("action", "N9"): ("action.note",),
        }

    def section(self, rows: Iterable[LayoutRow]) -> list[Row]:
        return [each for _, written in self._written(rows) for each in written]

    def header(self) -> list[Row]:
        rows = self.section(self.layout.header)
        if not rows or rows[0][0] not in ("BAK", "BCA"):
            self.lacks.append(Lack("This buyer's system has no verdict for such an answer.", "choice"))
        return rows

    def line(self, answered: AnsweredLine, *, is_sent: bool = True) -> list[Row]:
        layout, facts = self.layout, self.facts
        facts.answered, self.found = answered, []
        actions = answered.answer.actions
        self.lenient = not is_sent or facts.only_restates or actions[0].status in (DELETED, CHANGE_REFUSED)
        chosen = self.holds(layout.lines_when) if layout.lines_when else True
        self.told = set()
        rows = self.section(layout.line) if chosen is not False else []
        of_line = self.told
        self._collect(None)
        ranked: list[tuple[LayoutRow, list[Row]]] = []
        of_actions = []
        for index, action in enumerate(actions):
            facts.action, self.told = action, set()
            ranked += self._written(layout.action) if chosen is not False else []
            of_actions.append(self.told)
            self._collect(index)
        if len(actions) > 1 or layout.is_own:
            ranked.sort(key=lambda pair: pair[0].rank)
        rows += [each for _, written in ranked for each in written]
        if chosen is None:
            self.found = []
        if layout.is_own:
            self._judge(answered, rows, of_line, of_actions, is_sent=is_sent)
        self.lenient = False
        return rows

    def _written(self, rows: Iterable[LayoutRow]) -> list[tuple[LayoutRow, list[Row]]]:
        result = []
        # The members of a loop whose first segment was left out would be read as another loop's.
        orphans: tuple[str, ...] = ()
        head: LayoutRow | None = None
        for row in rows:
            holds = self.holds(row.conditions) if row.conditions else True
            if row.form == "standard":
                written = self._named(row) if holds is not False else []
            elif holds is False or row.tag in orphans:
                written = []
            else:
                written = self._own(row, is_sure=bool(holds))
            if row.tag in LOOPS and row.form != "standard":
                is_alternative = holds is False and head and head.tag == row.tag and head.conditions
                if not is_alternative:
                    orphans = () if written else LOOPS[row.tag]
                head = row
            else:
                head = None
                orphans = orphans if row.tag in orphans else ()
            if written:
                result.append((row, written))
        return result

    def _named(self, row: LayoutRow) -> list[Row]:
        if self.layout.is_own:
            self.told.update(self._tells.get((row.section, row.tag), ()), (row.tag,))
        return list(self._standard[row.section, row.tag]()) if self._standard else [(row.tag,)]

    def _own(self, row: LayoutRow, *, is_sure: bool) -> list[Row]:
        known = len(self.lacks)
        written = self.fill(row)
        if not is_sure:
            del self.lacks[known:]
        if written:
            self.told.add(row.tag)
            if (row.form, row.tag) == ("echo", "POC"):
                self.told.update(self._tells["line", "POC"])
            if "line.outcome" in row.reads:
                self.told.add("line.outcome")
            if row.reads & _STATUS_SOURCES and _names_status(row, self.facts.action):
                self.told.add(_HAS_STATUS)
        return written

    def _collect(self, part: int | None) -> None:
        if self.lacks:
            self.found += [(lack, part) for lack in dict.fromkeys(self.lacks)]
            self.lacks.clear()

    def _judge(
        self, answered: AnsweredLine, rows: list[Row], of_line: set[str], of_actions: list[set[str]], *, is_sent: bool
    ) -> None:
        """What the rows leave out, the buyer would read as a plain acceptance."""
        told = of_line.union(*of_actions)
        if rows and rows[0][0] not in LINE_TAGS:
            self.found.append((Lack("This buyer's system has no way to hear of such a line.", "choice"), 0))
        if answered.answer.price is not None and answered.price_changed and not (is_sent and "line.price" in told):
            self.found.append((Lack(lacks.NO_PRICE, "price"), None))
        is_uneven = len(of_actions) > 1 or answered.answer.actions[0].quantity != answered.line.quantity
        if is_uneven and not _says_quantities(answered, told, of_line) and (rows or not self.layout.states_outcome):
            self.found.append((Lack(lacks.NO_QUANTITY, "quantity"), 0))
        for index, (action, own) in enumerate(zip(answered.answer.actions, of_actions, strict=True)):
            if action.substitute and not (is_sent and any(name.startswith(_SUBSTITUTE_SOURCES) for name in own)):
                self.found.append((self._no_substitute(), index))
            elif action.status in lacks.CHOICE_REFUSALS and (refusal := self._unsaid(action, own | of_line, rows)):
                self.found.append((Lack(refusal, "choice"), index))
            if action.status != ActionStatus.REJECTED and (action.ship_date or action.delivery_date):
                self._note_untold(action, ("ship_date", "delivery_date"), own | of_line)
            if action.note:
                self._note_untold(action, ("note",), own)

    def _unsaid(self, action: Action, told: set[str], rows: list[Row]) -> str:
        """Why the buyer would mistake the part's status; empty if it would not."""
        if action.status == ActionStatus.ACCEPTED:
            return ""
        layout, refusal = self.layout, lacks.CHOICE_REFUSALS[action.status]
        if not rows:
            return "" if layout.states_outcome else refusal
        # Such a reply gives a verdict on the change, and restates no promise.
        if layout.kind == "865" and not layout.has_acks and layout.states_outcome:
            return ""
        if layout.has_acks and _HAS_ACK not in told:
            return refusal
        if _HAS_STATUS in told or self._follows_from_outcome(action, told):
            return ""
        if layout.has_acks or action.status != ActionStatus.REJECTED:
            return refusal
        if "line.confirmed" in told:
            return ""
        if not layout.states_outcome:
            return refusal
        # A verdict speaks for a line only where it rejects them all.
        return lacks.WHOLE_ONLY if self.facts.get(NAMED["answer.outcome"]) == "changed" else ""

    def _follows_from_outcome(self, action: Action, told: set[str]) -> bool:
        """A line that is only called changed is read as coming in full."""
        is_listed_for_it = any(each.source.name == "line.outcome" for each in self.layout.lines_when)
        is_told = "line.outcome" in told or (is_listed_for_it and not self.layout.has_acks)
        return is_told and (action.supplies or self.facts.answered.is_rejected)

    def _no_substitute(self) -> Lack:
        sources = (slot.source for slot in self.layout.slots if slot.source.name.startswith("action.substitute["))
        if kinds := " or ".join(dict.fromkeys(source.qualifier for source in sources)):
            return Lack(f"This buyer's system takes a substitute only by an id of type {kinds}.", "item")
        return Lack(lacks.CHOICE_REFUSALS["substituted"], "choice")

    def _note_untold(self, action: Action, names: tuple[str, ...], told: set[str]) -> None:
        """The line's date is the earliest, so it speaks for no part that comes later."""
        coming = [each for each in self.facts.answered.answer.actions if each.status != ActionStatus.REJECTED]
        for name in (name for name in names if getattr(action, name) and f"action.{name}" not in told):
            if f"line.{name}" not in told or len({getattr(each, name) for each in coming} - {None}) > 1:
                self.untold.add(name)


def _names_status(row: LayoutRow, action: Action) -> bool:
    if any(slot.source.name in _STATUS_SOURCES for slot in row.slots):
        return True
    return any(_singles_out(each, action) for each in row.conditions if each.source.name in _STATUS_SOURCES)


def _singles_out(condition: Condition, action: Action) -> bool:
    """A row for whatever is not rejected says of a backorder just what it says of an acceptance."""
    if not condition.negated or condition.source.name not in ("action.status", "action.kind"):
        return True
    return {"accepted", "rejected"} - {action.status} <= condition.values


def _says_quantities(answered: AnsweredLine, told: set[str], of_line: set[str]) -> bool:
    """The line's total does not say how it is shared out between an acceptance and a backorder."""
    if "action.quantity" in told:
        return True
    actions = answered.answer.actions
    if len(actions) == 1:
        return "line.confirmed" in told
    return "line.confirmed" in of_line and len({each.status for each in actions if each.supplies}) <= 1
