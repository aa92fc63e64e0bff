"""Finds the decision that a sent reply carried, and writes it again under today's profile."""

from dataclasses import dataclass, replace
from typing import Any

from django.utils import timezone

from acknowledgments.as_asked import as_asked
from acknowledgments.assessment import AnsweredLine, assess
from acknowledgments.json_format import writing as json_writing
from acknowledgments.layouts.originals import originals_of
from acknowledgments.models import Acknowledgment, current_acknowledgment
from acknowledgments.values import Answer
from acknowledgments.x12.writing import write_855
from changeorders.models import Change
from changeorders.replying.refused_dates import after_earlier_refusals
from changeorders.replying.replies import rows_865
from portal.core.errors import Refusal
from portal.core.subjects import order_id_in
from portal.exchange.document_types import Origin
from portal.exchange.models import OutboundDocument
from portal.exchange.outbound import outbox
from portal.orders.models import Order
from portal.orders.values import OrderLine
from portal.reissues.corrections import corrected
from portal.x12.writer import Row


@dataclass(frozen=True, slots=True)
class Source:
    """`is_newer`: the promises have moved on since the document was written, and these are the present ones.

    `is_in_force`: the answer is the order's present one, so a correction belongs on the order too.
    """

    order: Order
    document: OutboundDocument
    change: Change | None
    acknowledgment: Acknowledgment | None
    answer: Answer
    is_newer: bool
    is_in_force: bool

    @property
    def revision(self) -> int:
        return self.acknowledgment.revision if self.acknowledgment else 1

    @property
    def origin(self) -> Origin:
        return self.change.origin if self.change and self.document.kind == "865" else self.order.origin

    def lines(self, answer: Answer) -> list[AnsweredLine]:
        lines = [row.value for row in self.order.lines_at(self.revision).filter(cancelled=False)]
        return assess(self.order.header_at(self.revision), lines, answer)

    def rows(self, answer: Answer) -> list[Row]:
        if self.change and self.document.kind == "865":
            return rows_865(self.change, answer)
        order = self.order
        partnership = self.order.partnership
        asked = order.asked_at(self.revision)
        header, lines = as_asked(order.header_at(self.revision), self.lines(answer), asked, partnership.profile)
        lines = after_earlier_refusals(order, lines)
        # A buyer that rejected every 855 so far has no answer for this one to replace.
        earlier = OutboundDocument.objects.filter(thread=order.thread, kind="855")
        rows = write_855(
            header,
            lines,
            answer,
            partnership.profile,
            version=outbox.version_for(partnership, order.origin),
            revised=earlier.exclude(receipt=OutboundDocument.Receipt.REJECTED).exists(),
            today=timezone.localdate(timezone=partnership.zone),
            originals=originals_of(order, revision=self.revision),
            deleted=deleted_by(self.change) if self.change and not self.is_newer else (),
        )
        if not rows:
            raise Refusal(
                f"{partnership.buyer}'s profile now sends no 855 for this answer. Ask an admin to set it aside."
            )
        return rows


def deleted_by(change: Change) -> list[OrderLine]:
    """The lines that the buyer's system deleted by an answered change, as they stood."""
    if change.status != Change.Status.ACCEPTED or change.from_portal or change.effect is None:
        return []
    lines = (
        each
        for each in change.effect.as_sent.lines
        if each.after.cancelled and each.after.key not in change.refused_keys
    )
    return [each.before for each in lines if each.before and not each.before.cancelled]


def order_id_of(document: OutboundDocument) -> int:
    order_id = order_id_in(document.thread)
    if order_id is None:
        raise ValueError(f"The {document.label} is about no order.")
    return order_id


def source_of(order: Order, document: OutboundDocument) -> Source:
    issues = _issues(document)
    change = order.changes.filter(reply__in=issues).first()
    own = order.acknowledgments.filter(document__in=issues).order_by("sequence").last()
    if not own and not change:
        raise Refusal(f"The {document.label} carries no stored answer, so it cannot be written again.")
    current = current_acknowledgment(order)
    acknowledgment = own or (change.met if change else None)
    # An 855 restates every line: with the old promises it would undo the changes accepted since.
    is_newer = bool(document.kind == "855" and current and current != acknowledgment and current.promises.exists())
    if is_newer:
        acknowledgment = current
    answer = acknowledgment.answer() if acknowledgment else Answer()
    if change and not own and not is_newer:
        answer = replace(answer, note=change.reply_note, note_title="", reason="")
    is_current = bool(current and current == acknowledgment and current.revision == order.revision)
    is_in_force = is_current and (bool(own) or is_newer)
    if not is_in_force:
        answer = _as_last_issued(answer, issues)
    return Source(order, document, change, acknowledgment, answer, is_newer, is_in_force)


def _issues(document: OutboundDocument) -> list[int]:
    """The document and those that it replaced."""
    replaced = dict(OutboundDocument.objects.filter(thread=document.thread).values_list("pk", "replaces"))
    issues = [document.pk]
    while earlier := replaced.get(issues[-1]):
        issues.append(earlier)
    return issues


def _as_last_issued(answer: Answer, issues: list[int]) -> Answer:
    """An answer that is no longer in force stays stored as it was, so its corrections are applied again, in order."""
    for corrections in (
        OutboundDocument.objects.filter(pk__in=issues).order_by("pk").values_list("corrections", flat=True)
    ):
        if corrections:
            answer = corrected(answer, corrections)
    return answer


def json_acknowledgment(document: OutboundDocument) -> Any:
    """For a webhook: the answer that an 855 or 865 carries, against the order that the buyer's system has."""
    acknowledgment = document.acknowledgments.first()
    if not acknowledgment and document.replaces_id and not document.is_receipt:
        acknowledgment = source_of(Order.objects.get(pk=order_id_of(document)), document).acknowledgment
    return json_writing.write_answer(acknowledgment, for_buyers_system=True) if acknowledgment else None
