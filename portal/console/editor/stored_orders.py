"""Tries an unsaved profile on a stored order. Nothing is recorded or sent."""

from dataclasses import dataclass, field, replace
from datetime import timedelta

from django.utils import timezone

from acknowledgments.as_asked import as_asked
from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.needs import needs_of
from acknowledgments.layouts.originals import originals_of
from acknowledgments.models import current_acknowledgment
from acknowledgments.rules import require_valid
from acknowledgments.submission import prepared
from acknowledgments.values import Answer, accept_line
from acknowledgments.x12.writing import write_855
from portal.core.errors import Refusal
from portal.core.typed_input import without_nul
from portal.exchange.outbound.outbox import version_for
from portal.orders.models import Order
from portal.partners.actors import Actor
from portal.partners.profiles import Profile

_MOST_ORDERS = 50
_MOST_LINES = 50


@dataclass(slots=True)
class OrderPreview:
    """`orders` are all that have the number, and `order` is the one that was tried."""

    about: str
    orders: list[Order] = field(default_factory=list)
    order: Order | None = None
    edi: str = ""
    problems: list[str] = field(default_factory=list)


def order_preview(profile: Profile, number: str, chosen: str, *, by: Actor) -> OrderPreview | None:
    """None where no number is given. `chosen` is an order's id, for a number that several have."""
    if not (number := without_nul(number).strip()):
        return None
    found = (
        Order.objects.visible_to(by).filter(number=number).select_related("partnership__buyer", "partnership__supplier")
    )
    if not (orders := list(found.order_by("-pk")[:_MOST_ORDERS])):
        return OrderPreview("No stored order has this PO number.")
    order = next((each for each in orders if str(each.pk) == chosen), orders[0])
    # The partnership's own values of the profile's fields, as they would apply.
    profile = profile.model_copy(update={"field": profile.field | order.partnership.profile.field})
    preview = OrderPreview("", orders, order)
    try:
        _write(preview, order, profile)
    except Refusal as refusal:
        preview.problems = refusal.reasons
    return preview


def _write(preview: OrderPreview, order: Order, profile: Profile) -> None:
    every_line = order.open_lines()
    lines = every_line[:_MOST_LINES]
    today = timezone.localdate(timezone=order.partnership.zone)
    acknowledgment = current_acknowledgment(order)
    given = acknowledgment.answer([line.key for line in lines]) if acknowledgment else Answer()
    preview.about = "With the answer in force." if acknowledgment else "As if every line were accepted."
    preview.about += f" Only its first {_MOST_LINES} lines are shown." if len(every_line) > len(lines) else ""
    needs = needs_of(profile)
    answers = {}
    for line in lines:
        request = AnsweredLine.of(order.header, line, accept_line(line)).request
        ship = request.ship or min(today + timedelta(days=1), request.delivery or today)
        dates = (
            day if name in needs.to_accept else None
            for name, day in (("ship", ship), ("delivery", request.delivery or ship))
        )
        answers[line.key] = given.lines.get(line.key) or accept_line(line, *dates)
    made_up = {each.name: each.default or next(iter(each.choices), "SAMPLE") for each in needs.fields}
    fields = {name: given.fields.get(name) or profile.field.get(name) or value for name, value in made_up.items()}
    answer = prepared(
        order, replace(given, lines=answers, supplier_order_number=given.supplier_order_number or "SO-5120")
    )
    answer = replace(answer, fields=fields)
    header, answered = as_asked(order.header, require_valid(order.header, lines, answer, profile), order.asked, profile)
    version = profile.version or version_for(order.partnership, order.origin)
    originals = originals_of(order)
    rows = write_855(
        header, answered, answer, profile, version=version, revised=False, today=today, originals=originals
    )
    preview.edi = "\n".join("*".join(row).rstrip("*") for row in rows)
    preview.about += "" if rows else " This profile sends no 855 for that."
