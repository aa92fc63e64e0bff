"""Writes a whole reply from its layout. Every 855 and 865 goes through here, the standard ones too."""

from collections.abc import Iterable
from itertools import chain

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.facts import DELETED, OnlyLater, OrderFacts, line_outcome, order_outcome
from acknowledgments.layouts.lacks import Lack
from acknowledgments.layouts.walking import Standard, Walker
from portal.core.errors import Refusal
from portal.core.formats import first_few, list_few
from portal.exchange.outbound.file_names import NamedRows
from portal.partners.layouts.model import LINE_TAGS
from portal.partners.layouts.sources import FILE_NAME_ONLY
from portal.partners.layouts.templates import slots_of
from portal.x12.values import hash_total
from portal.x12.writer import Row

MOST_SEGMENTS = 500_000
MOST_CHARACTERS = 30_000_000
_MOST_REASONS_SHOWN = 20
_WORDS = {"ship_date": "ship dates", "delivery_date": "delivery dates", "note": "notes on lines"}


class Reply(NamedRows):
    """The segments between ST and SE; none where the layout sends nothing for this answer.

    `notices` tell a rep what the buyer will see only in the portal and the PDF.
    """

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        super().__init__(rows)
        self.notices: list[str] = []
        self.line_keys: set[int] = set()


def _quantity(row: Row) -> str:
    position = 2 if row[0] == "PO1" else 3
    return row[position] if position < len(row) else ""


def _is_reps_exception(answered: AnsweredLine) -> bool:
    outcome = line_outcome(answered)
    return outcome != "accepted" and not isinstance(outcome, OnlyLater) and answered.answer.actions[0].status != DELETED


class ReplyWriter:
    """`lacks` pairs each with its line, or None for the whole answer."""

    def __init__(self, kind: str, facts: OrderFacts, standard: Standard) -> None:
        self.facts = facts
        self.layouts = facts.profile.layouts
        self.layout = self.layouts.documents[kind]
        self.lacks: list[tuple[Lack, AnsweredLine | None]] = []
        self._walker = Walker(self.layouts, self.layout, facts, facts.profile.price_in, standard)

    def write(self) -> Reply:
        """Refuses with every lack at once."""
        reply = self.attempt()
        reasons = [
            f"Line {each.line.label}: {lack.message[0].lower()}{lack.message[1:]}" if each else lack.message
            for lack, each in sorted(self.lacks, key=lambda pair: pair[1] is not None)
        ]
        if reasons:
            raise Refusal(*first_few(list(dict.fromkeys(reasons)), _MOST_REASONS_SHOWN))
        return reply

    def attempt(self) -> Reply:
        walker, facts, layout = self._walker, self.facts, self.layout
        # Without lines, only a verdict can say that the order is cancelled.
        has_news = bool(facts.lines) or layout.states_outcome or layout.kind == "865"
        is_sent = has_news and walker.holds(layout.send_when) is not False
        self._forget_totals()
        body = self._body(is_sent=is_sent)
        if not is_sent:
            self.lacks = [(lack, line) for lack, line in self.lacks if lack.cause == "unsayable"]
            return Reply()
        self._forget_totals()
        walker.told = set()
        # A cancelled order has no dates or numbers left to ask a rep for.
        is_void = all(each.answer.actions[0].status == DELETED for each in facts.lines)
        walker.lenient = facts.only_restates or (is_void and (layout.states_deletions or layout.kind == "865"))
        header, summary = walker.header(), walker.section(layout.summary)
        if not facts.lines and layout.kind == "855" and walker.lacks:
            return Reply()
        reply = Reply([*header, *body, *(self._hashed(row, facts.quantities) for row in summary)])
        reply.line_keys = {each.line.key for each in facts.written}
        reply.notices = list(self._notices())
        slots = (slot for slot in slots_of(self.layouts.file_name) if slot.source.name not in FILE_NAME_ONLY)
        reply.name_values = {(slot.source.name, slot.table_name): walker.value(slot) for slot in slots}
        self.lacks += [(lack, None) for lack in walker.lacks]
        return reply

    def _body(self, *, is_sent: bool) -> list[Row]:
        walker, is_own = self._walker, self.layout.is_own
        body: list[Row] = []
        characters = 0
        for answered in self.facts.lines:
            rows = walker.line(answered, is_sent=is_sent)
            self.lacks += [(lack, answered) for lack, _ in walker.found]
            if rows:
                self.facts.written.append(answered)
                self.facts.quantities += [_quantity(row) for row in rows if row[0] in LINE_TAGS]
                body += rows
            if is_own:
                characters += sum(map(len, chain.from_iterable(rows)))
                if len(body) > MOST_SEGMENTS or characters > MOST_CHARACTERS:
                    raise Refusal(
                        f"This buyer's layout would write more than {MOST_SEGMENTS:,} segments or "
                        f"{MOST_CHARACTERS // 10**6} MB for this order. Tell your admin."
                    )
        return body

    def _forget_totals(self) -> None:
        """A condition may have asked for one before every line was written."""
        for name in [name for name in self.facts.known if name.startswith(("count.", "sum."))]:
            del self.facts.known[name]

    def _hashed(self, row: Row, quantities: list[str]) -> Row:
        """CTT02 adds up the digits of the quantities as they are written, without their points."""
        if row[0] == "CTT" and len(row) > 2 and any(quantities) and row[2] == self.facts.known.get("sum.ordered"):
            return [*row[:2], str(hash_total(quantities)), *row[3:]]
        return row

    def _notices(self) -> Iterable[str]:
        walker, answer = self._walker, self.facts.answer
        if not self.layout.is_own:
            return
        untold = [words for name, words in _WORDS.items() if name in walker.untold and not self._is_in_header(name)]
        if answer.note and "answer.note" not in walker.told:
            untold.append("note on the order")
        if untold:
            yield (
                f"This buyer's system has no place for your {' and '.join(untold)}. "
                "The buyer sees that only in the portal and the PDF."
            )
        if labels := self._unlisted_exceptions():
            yield (
                f"This buyer's system is not told your answer to line {list_few(labels, 10)}. "
                "The buyer sees that only in the portal and the PDF."
            )
        if walker.cut & {"action.note", "answer.note"}:
            yield "A note is longer than this buyer's system takes. It is whole only in the portal and the PDF."

    def _unlisted_exceptions(self) -> list[str]:
        """The verdict speaks for the lines of an order that is rejected whole. A date has its own notice."""
        facts = self.facts
        if len(facts.written) == len(facts.lines) or order_outcome(facts.lines) == "rejected":
            return []
        listed = {each.line.key for each in facts.written}
        unlisted = (each for each in facts.lines if each.line.key not in listed)
        return [each.line.label for each in unlisted if _is_reps_exception(each)]

    def _is_in_header(self, name: str) -> bool:
        """The header's date speaks for every line only if they all have it."""
        actions = (action for each in self.facts.lines for action in each.answer.actions if action.supplies)
        is_told = name != "note" and f"answer.{name}" in self._walker.told
        return is_told and len({getattr(action, name) for action in actions} - {None}) == 1
