"""Goes through a layout's sections: which rows are written, in which order, and whether they say all that they must."""

from collections.abc import Callable, Iterable, Mapping

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts import lacks
from acknowledgments.layouts.facts import CHANGE_REFUSED, DELETED, Facts
from acknowledgments.layouts.filling import Filler
from acknowledgments.layouts.lacks import Lack
from acknowledgments.values import Action, ActionStatus
from portal.partners.layouts.model import LINE_TAGS, LOOPS, Layout, Layouts
from portal.partners.layouts.model import Row as LayoutRow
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
            if row.reads & _STATUS_SOURCES or "line.outcome" in row.reads:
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
        if is_uneven and not told & {"action.quantity", "line.confirmed"} and (rows or not self.layout.states_outcome):
            self.found.append((Lack(lacks.NO_QUANTITY, "quantity"), 0))
        for index, (action, own) in enumerate(zip(answered.answer.actions, of_actions, strict=True)):
            if action.substitute and not (is_sent and any(name.startswith(_SUBSTITUTE_SOURCES) for name in own)):
                self.found.append((self._no_substitute(), index))
            elif action.status in lacks.CHOICE_REFUSALS and not self._says_status(action, own, of_line, rows):
                self.found.append((Lack(lacks.CHOICE_REFUSALS[action.status], "choice"), index))
            if action.status != ActionStatus.REJECTED and (action.ship_date or action.delivery_date):
                self._note_untold(action, ("ship_date", "delivery_date"), own | of_line)
            if action.note:
                self._note_untold(action, ("note",), own)

    def _says_status(self, action: Action, own: set[str], of_line: set[str], rows: list[Row]) -> bool:
        if action.status == ActionStatus.ACCEPTED:
            return True
        if rows and self.layout.has_acks:
            return _HAS_ACK in own and _HAS_STATUS in own
        return _HAS_STATUS in own | of_line or "line.confirmed" in of_line or self.layout.states_outcome

    def _no_substitute(self) -> Lack:
        sources = (slot.source for slot in self.layout.slots if slot.source.name.startswith("action.substitute["))
        if kinds := " or ".join(dict.fromkeys(source.qualifier for source in sources)):
            return Lack(f"This buyer's system takes a substitute only by an id of type {kinds}.", "item")
        return Lack(lacks.CHOICE_REFUSALS["substituted"], "choice")

    def _note_untold(self, action: Action, names: tuple[str, ...], told: set[str]) -> None:
        for name in names:
            if getattr(action, name) and f"action.{name}" not in told and f"line.{name}" not in told:
                self.untold.add(name)
