"""Finds the line of the order that a line of a change means."""

from collections.abc import Mapping

from changeorders import values
from changeorders.resolving.ambiguities import LineQuestions
from changeorders.values import LineRequest, Option
from portal.core import formats
from portal.orders.facts import id_words
from portal.orders.matching import LineFinder, UnclearLine
from portal.orders.values import OrderLine, ProductIds

_MOST_CANDIDATES = 12
_AS_NEW_LINE = Option("add", "Add it as a new line")


class TargetFinder:
    """Searches the order as it was before the change. `lines` is kept current by the caller.

    `substitutes` has, by line key, the ids of an item that the supplier has promised in place of the whole line.
    """

    def __init__(self, lines: Mapping[int, OrderLine], substitutes: Mapping[int, ProductIds] | None = None) -> None:
        self._substitutes = substitutes or {}
        self._lines = lines
        self._open = LineFinder(line for line in lines.values() if not line.cancelled)
        self._cancelled = LineFinder(line for line in lines.values() if line.cancelled)

    def target(self, request: LineRequest, questions: LineQuestions) -> OrderLine | None:
        """None for a line to be added."""
        if request.key is not None:
            line = self._lines.get(request.key)
            if request.line_id and (line is None or line.line_id != request.line_id):
                # An added line has no lasting key until every addition ahead of it has been answered.
                line = next((each for each in self._lines.values() if each.line_id == request.line_id), None)
            if line is None or (line.cancelled and request.code != values.DELETE):
                questions.ask("line", "is no longer open on the order.", [])
            return line
        try:
            found = self._to_add(request) if request.code == values.ADD else self.find(request)
        except UnclearLine as unclear:
            return self._chosen(request, unclear, questions)
        return self._lines[found.key] if found else None

    def find(self, request: LineRequest) -> OrderLine:
        label = request.label
        numbered = self._open.numbered(label)
        if not numbered and (gone := self._cancelled.numbered(label)):
            if request.code in (values.DELETE, values.NOTHING):
                return gone[0]
            raise UnclearLine("was cancelled earlier.", self._open.with_ids(value for _, value in request.item_ids))
        # The ids of a replacement item say nothing about which line it replaces.
        replaces = request.code in values.OTHER_ITEM and bool(numbered)
        ids = () if replaces else request.item_ids
        by_id = self._open.with_ids(value for _, value in ids)
        if not numbered and (request.named_line or not by_id or (label and request.exact)):
            raise UnclearLine("is not on the order.", by_id)
        agreed = [line for line in numbered if any(line.key == other.key for other in by_id)]
        if numbered and by_id and not agreed:
            raise UnclearLine(f"comes with the product id of line {by_id[0].label}.", [*numbered, *by_id])
        found = agreed or numbered or by_id
        if len(found) > 1:
            raise UnclearLine("fits several lines of the order.", found)
        is_known = by_id or self.substitute_named(found[0], request)
        if not is_known and dict(ids).keys() & dict(found[0].ids).keys():
            raise UnclearLine(f"comes with another product id: {id_words(ids)}.", found)
        return found[0]

    def substitute_named(self, line: OrderLine, request: LineRequest) -> ProductIds:
        """The line's substitute, if the request calls it that: the buyer's system has taken the substitute in."""
        substitute = self._substitutes.get(line.key, ())
        own = {value for _, value in substitute} - {value for _, value in line.ids}
        return substitute if any(value in own for _, value in request.item_ids) else ()

    def _to_add(self, request: LineRequest) -> OrderLine | None:
        if taken := [line for line in self._open.numbered(request.label) if line.line_id]:
            raise UnclearLine("is to be added, but the order already has a line with that number.", taken)
        return next((line for line in self._cancelled.numbered(request.label) if line.line_id), None)

    def _chosen(self, request: LineRequest, unclear: UnclearLine, questions: LineQuestions) -> OrderLine | None:
        candidates = unclear.candidates or [line for line in self._lines.values() if not line.cancelled]
        distinct = {line.key: line for line in candidates[:_MOST_CANDIDATES]}
        options = [_as_option(line) for line in distinct.values()]
        if request.code != values.DELETE and request.unit and (request.quantity or request.second):
            options.append(_AS_NEW_LINE)
        chosen = questions.ask("line", str(unclear), options)
        return None if chosen == _AS_NEW_LINE.value else self._lines[int(chosen)]


def _as_option(line: OrderLine) -> Option:
    what = ", ".join(filter(None, (line.item, line.description, f"{formats.quantity(line.quantity)} {line.unit}")))
    return Option(str(line.key), f"It means line {line.label} ({what})")
