"""Fixes an outgoing document's control numbers and bytes, once, and lets nothing leave unchecked."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from portal.core.errors import Refusal
from portal.exchange.document_types import Origin
from portal.exchange.inspection import inspect
from portal.exchange.models import ControlCounter, InboundFile, OutboundDocument
from portal.exchange.outbound import delivery, dispatch, file_names
from portal.exchange.outbound.control_numbers import counter_at, lock_counter
from portal.partners.models import Partnership
from portal.x12.segments import Delimiters
from portal.x12.writer import Envelope, Row, Style, reply_version, write_document

_LAST_CONTROL_NUMBER = 999_999_999


def version_for(partnership: Partnership, origin: Origin) -> str:
    return partnership.profile.version or reply_version(origin.version)


def address_of(partnership: Partnership) -> str:
    """The key of the partnership's control counter."""
    supplier = f"{partnership.supplier_qualifier}:{partnership.supplier_isa_id}"
    return f"{supplier}>{partnership.buyer_qualifier}:{partnership.buyer_isa_id}"


@transaction.atomic
def add(
    partnership: Partnership,
    kind: str,
    rows: Sequence[Row],
    origin: Origin,
    *,
    reference: str = "",
    thread: str = "",
    answers: tuple[InboundFile, int] | None = None,
    replaces: OutboundDocument | None = None,
) -> OutboundDocument:
    """Queues a reply to the document that came with `origin`. `rows` are its segments between ST and SE."""
    # The lock holds until commit, so no two documents share a number.
    counter = lock_counter(address_of(partnership))
    if max(counter.next_interchange, counter.next_group) > _LAST_CONTROL_NUMBER:
        raise Refusal(f"The control numbers for {partnership.buyer} are used up. Agree on new ids with them.")
    content = _write(partnership, kind, rows, origin, counter)
    _require_clean(content, kind, partnership)
    document = OutboundDocument.objects.create(
        partnership=partnership,
        kind=kind,
        reference=reference,
        thread=thread,
        is_test=origin.is_test,
        content=content,
        interchange_control=counter.next_interchange,
        group_control=None if kind == "TA1" else counter.next_group,
        profile_label=partnership.profile.label,
        answers_file=answers[0] if answers else None,
        answers_segment=answers[1] if answers else None,
        replaces=replaces,
        given_name=file_names.name_for(partnership, kind, rows, counter.next_interchange),
    )
    counter.next_interchange += 1
    if kind != "TA1":
        counter.next_group += 1
    counter.save()
    delivery.settle_without_edi(document)
    dispatch.wake(partnership.pk)
    return document


def preview(partnership: Partnership, kind: str, rows: Sequence[Row], origin: Origin) -> bytes:
    """The document as it would be sent now. It uses up no control number."""
    counter = counter_at(address_of(partnership))
    content = _write(partnership, kind, rows, origin, counter)
    _require_clean(content, kind, partnership)
    return content


def _write(partnership: Partnership, kind: str, rows: Sequence[Row], origin: Origin, counter: ControlCounter) -> bytes:
    profile = partnership.profile
    envelope = Envelope(
        sender=(partnership.supplier_qualifier, partnership.supplier_isa_id),
        receiver=(partnership.buyer_qualifier, partnership.buyer_isa_id),
        group_sender=_group_id(partnership.supplier_gs_id, origin.group_receiver, partnership.supplier_isa_id),
        group_receiver=_group_id(partnership.buyer_gs_id, origin.group_sender, partnership.buyer_isa_id),
        usage=origin.usage or "P",
        moment=timezone.localtime(timezone=partnership.zone),
        interchange_control=counter.next_interchange,
        group_control=counter.next_group,
    )
    delimiters = Delimiters(*profile.delimiters)
    style = Style(
        version_for(partnership, origin), delimiters, profile.ascii_only, profile.line_breaks, origin.encoding
    )
    return write_document(kind, rows, envelope, style)


def _group_id(*choices: str) -> str:
    """The first that GS02 and GS03 can carry."""
    return next((choice for choice in choices if 2 <= len(choice) <= 15), choices[-1][:15].rjust(2, "0"))


def _require_clean(content: bytes, kind: str, partnership: Partnership) -> None:
    if faults := inspect(content, partnership.profile).faults:
        heading = f"The {kind} was not sent, because {partnership.buyer}'s system would refuse it:"
        raise Refusal(heading, *map(str, faults[:10]))
