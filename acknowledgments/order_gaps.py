"""What a layout needs of an order or its partnership and does not find. Only an admin can mend that."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.facts import OrderFacts
from acknowledgments.layouts.filling import Filler
from acknowledgments.layouts.originals import originals_of
from acknowledgments.values import Answer, accept_line
from portal.core.formats import first_few, list_few
from portal.core.subjects import order_id_in
from portal.orders.models import Order
from portal.partners import audit
from portal.partners.actors import SYSTEM
from portal.partners.events import Event
from portal.partners.layouts.model import Row
from portal.partners.layouts.sources import Source
from portal.partners.models import AuditEvent, Partnership
from portal.x12.definitions.segments import SEGMENTS
from portal.x12.grammar import check_elements
from portal.x12.segments import Segment
from portal.x12.writer import Prose

_ADVICE = " Tell your admin."
_MOST_SHOWN = 8


class _Unanswered(OrderFacts):
    """Knows the order and the partnership, and nothing that a rep will say."""

    def get(self, source: Source) -> str | None:
        declared = self.profile.layouts.fields.get(source.name.removeprefix("field."))
        is_partnerships = source.owner == "field" and declared is not None and declared.per == "partnership"
        return super().get(source) if source.is_buyers or is_partnerships else None


def gaps_of(order: Order) -> list[str]:
    """A row that only some answers write counts too."""
    profile = order.partnership.profile
    layout = profile.layouts.documents["855"]
    if not layout.is_own:
        return []
    header = order.header
    facts = _Unanswered(header, (), Answer(), profile, False, timezone.localdate(), originals_of(order))
    filler = Filler(profile.layouts, layout, facts)
    if filler.holds(layout.send_when) is False:
        return []
    found = list(dict.fromkeys(_gaps(filler, (*layout.header, *layout.summary))))
    labels = defaultdict(list)
    for line in order.open_lines():
        facts.answered = AnsweredLine.of(header, line, accept_line(line))
        if filler.holds(layout.lines_when) is not False:
            for gap in dict.fromkeys(_gaps(filler, (*layout.line, *layout.action))):
                labels[gap].append(line.label)
    found += [f"Line {list_few(lines, 5)}: {gap[0].lower()}{gap[1:]}" for gap, lines in labels.items()]
    return list(first_few(found, _MOST_SHOWN))


def _gaps(filler: Filler, rows: Iterable[Row]) -> Iterator[str]:
    for row in rows:
        if row.form == "standard" or filler.holds(row.conditions) is False:
            continue
        filler.lacks.clear()
        written = filler.fill(row)
        yield from (lack.message.removesuffix(_ADVICE) for lack in filler.lacks if lack.cause == "order")
        for values in written if row.form == "echo" else ():
            for fault in check_elements(Segment(values), 0) if values[0] in SEGMENTS else ():
                at = fault.element or 0
                # Words that are too long are cut to fit, and an element that the row sets is not the order's.
                is_cut = fault.code == "5" and isinstance(values[at], Prose)
                if not is_cut and not (values[0] == row.tag and at in row.elements):
                    yield f"This buyer's profile sends the order's {values[0]} back, but {fault.message}."


def note_gaps(events: Sequence[AuditEvent]) -> None:
    """On an order's arrival, so that an admin hears of it before a rep comes to answer."""
    arrived = Order.objects.filter(pk__in=[order_id_in(event.subject) for event in events])
    partnerships = Partnership.objects.filter(pk__in=arrived.values("partnership"))
    with_layouts = {each.pk: each for each in partnerships if each.profile.layouts.documents["855"].is_own}
    noted = []
    for order in arrived.filter(partnership__in=with_layouts) if with_layouts else ():
        order.partnership = with_layouts[order.partnership_id]
        if gaps := gaps_of(order):
            noted.append(audit.event(SYSTEM, Event.ORDER_INCOMPLETE, order.thread, " ".join(gaps)))
    if noted:
        audit.record_all(noted)
