"""Sends a rejected document again: the same decision, its fault corrected, under new control numbers."""

from django.db import transaction
from django.utils import timezone

from acknowledgments import submission
from acknowledgments.rules import about, field_problems, header_problems, line_problems, refuse
from acknowledgments.values import Answer
from portal.core import stored_json
from portal.core.errors import Refusal, Stale
from portal.core.formats import list_few
from portal.exchange.document_types import Origin
from portal.exchange.models import InboundDocument, OutboundDocument
from portal.exchange.outbound import delivery, needs_attention, outbox
from portal.exchange.viewer import interchange_text
from portal.orders import updates
from portal.orders.lifecycle import Status
from portal.partners.actors import Actor
from portal.reissues.corrections import WITHOUT_TERMS, Corrections, corrected, in_words, values_of, with_defaults
from portal.reissues.sources import Source, order_id_of, source_of
from portal.x12.faults import quoted

_ENVELOPE = ("ISA", "GS", "ST", "SE", "GE", "IEA")
# The elements that hold a control number or the moment of writing.
_FLEETING = {"ISA": (9, 10, 13), "GS": (4, 5, 6), "GE": (2,), "IEA": (2,), "BAK": (9,), "BCA": (10,)}
_MOST_NAMED = 10
_CORRECTABLE = ("note", "item", "reason")


def require_reissuable(document: OutboundDocument, by: Actor) -> None:
    if document.is_receipt:
        by.require_admin()
    elif not by.is_admin:
        by.require_supplier(document.partnership)
    if not needs_attention.to_reissue().filter(pk=document.pk).exists():
        raise Stale(f"The {document.label} needs no reissue: it was not rejected, or has been put right since.")


@transaction.atomic
def reissue(document: OutboundDocument, corrections: Corrections | None = None, *, by: Actor) -> OutboundDocument:
    """The order's status stays, so a final order's reply can be reissued too."""
    order = None if document.is_receipt else updates.lock_order(order_id_of(document))
    rejected = delivery.lock(document.pk)
    require_reissuable(rejected, by)
    made: Corrections = {}
    said = ""
    if order:
        source = source_of(order, rejected)
        made = _differences(source, corrections or {})
        new = _write_reply(source, made, by)
        said = _describe(source, made)
    else:
        new = _write_receipt(rejected)
    if made:
        new.corrections = made
        new.save(update_fields=["corrections"])
    rejected.closed_at = timezone.now()
    rejected.save(update_fields=["closed_at"])
    summary = f"Reissued the {rejected.label} as number {new.interchange_control}{said}"
    delivery.record(new, "document.reissued", summary, by=by, replaces=rejected.pk, corrections=made)
    return new


def preview(source: Source, corrections: Corrections) -> bytes:
    rows = source.rows(_checked(source, _differences(source, corrections)))
    return outbox.preview(source.order.partnership, source.document.kind, rows, source.origin)


def says_the_same(first: bytes, second: bytes) -> bool:
    """Apart from control numbers and the moment of writing. Other ids, version or delimiters are a difference."""

    def lasting(content: bytes) -> list[list[str]]:
        rows = [[v for n, v in enumerate(row) if n not in _FLEETING.get(row[0], ())] for row in _segments(content)]
        # The ISA's fourth character separates elements, and its 106th ends segments.
        return [*rows, [content[3:4].hex(), content[105:107].hex()]]

    return lasting(first) == lasting(second)


def _differences(source: Source, corrections: Corrections) -> dict[str, str]:
    profile = source.order.partnership.profile
    stored = values_of(source.answer, profile)
    if unknown := corrections.keys() - stored.keys():
        raise Refusal(
            f"A reissue corrects only free text, substitutes' ids and reasons that a layout sends, "
            f"not {', '.join(sorted(unknown))}."
        )
    return {name: value for name, value in with_defaults(corrections, profile).items() if value != stored[name]}


def _checked(source: Source, corrections: Corrections) -> Answer:
    answer = corrected(source.answer, corrections)
    profile = source.order.partnership.profile
    reasons = [problem.message for problem in (*header_problems(answer), *field_problems(answer, profile))]
    for each in source.lines(answer):
        if each.answer != source.answer.lines[each.line.key]:
            problems = (problem for problem in line_problems(each, profile) if problem.field in _CORRECTABLE)
            reasons += [about(each.line, problem.message) for problem in problems]
    refuse(reasons)
    return answer


def _write_reply(source: Source, corrections: Corrections, by: Actor) -> OutboundDocument:
    order = source.order
    old = source.document
    answer = _checked(source, corrections)
    rows = source.rows(answer)
    new = outbox.add(
        order.partnership, old.kind, rows, source.origin, reference=old.reference, thread=old.thread, replaces=old
    )
    if source.acknowledgment and source.is_in_force and corrections:
        # Otherwise the page and the PDF would differ from what the buyer has, and the next
        # revision would bring the fault back.
        submission.record(order, answer, source.lines(answer), Status(source.acknowledgment.outcome), new, by=by)
    return new


def _write_receipt(old: OutboundDocument) -> OutboundDocument:
    answered = InboundDocument.objects.filter(file=old.answers_file_id or 0, first_segment__gt=old.answers_segment or 0)
    envelope = answered.order_by("position").values_list("origin", flat=True).first()
    usage = "T" if old.is_test else "P"
    origin = stored_json.load(Origin, envelope) if envelope else Origin(usage=usage)
    new = outbox.add(old.partnership, old.kind, _body(bytes(old.content)), origin, replaces=old)
    InboundDocument.objects.filter(receipt=old).update(receipt=new)
    return new


def _body(content: bytes) -> list[list[str]]:
    return [row for row in _segments(content) if row[0] not in _ENVELOPE]


def _segments(content: bytes) -> list[list[str]]:
    text, separator = interchange_text(content)
    return [raw.split(separator) for raw in text.split("\n")]


def _describe(source: Source, corrections: Corrections) -> str:
    profile = source.order.partnership.profile
    stored = values_of(source.answer, profile)
    labels = {each.line.key: each.line.label for each in source.lines(source.answer)}
    parts = []
    for name, value in corrections.items():
        if name == WITHOUT_TERMS:
            parts.append("addresses and terms left out")
        else:
            line = f"line {labels[int(name.partition('.')[0])]}, " if "." in name else ""
            label, words = in_words(name, profile)
            old, new = (quoted(words.get(each, each)) for each in (stored[name], value))
            parts.append(f"{line}{label} {old} is now {new if value else 'empty'}")
    return f": {list_few(parts, _MOST_NAMED)}" if parts else ""
