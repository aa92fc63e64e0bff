"""Keeps what a buyer typed or uploaded while they review it, then sends it through the inbox like any other file."""

import json
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from acknowledgments.sheets.notation import Doubt
from portal.core.downloads import safe_name
from portal.core.errors import Forbidden, Refusal
from portal.core.typed_input import without_nul
from portal.exchange import uploading
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile
from portal.exchange.sources import require_size
from portal.order_entry import addressing
from portal.order_entry.json_format.source import JsonSource
from portal.order_entry.json_format.writing import write_message
from portal.order_entry.models import Entry
from portal.order_entry.sheets.source import SheetSource, cover_for
from portal.orders.values import OrderHeader, OrderLine, PurchaseOrder
from portal.partners.actors import Actor
from portal.partners.models import Partnership

_KEPT = timedelta(days=7)


@dataclass(slots=True)
class Review:
    """An entry as the inbox will read it. `doubt` is a question whose answer may clear some of the errors."""

    orders: list[PurchaseOrder] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubt: Doubt | None = None
    is_test: bool = False


def entries_of(actor: Actor) -> QuerySet[Entry]:
    own = Entry.objects.filter(user=actor.user, partnership__in=addressing.partnerships_to_order_in(actor))
    return own.select_related("partnership__buyer", "partnership__supplier")


def enter_typed(
    partnership: Partnership, header: OrderHeader, lines: list[OrderLine], typed: dict[str, Any], *, by: Actor
) -> Entry:
    wrapper = {**addressing.wrapper_for(partnership), "message": write_message(header, lines)}
    content = json.dumps(wrapper, indent=2).encode()
    return _keep(partnership, safe_name(f"order-{header.number}.json"), content, by, typed=typed)


def enter_sheet(
    partnership: Partnership, data: bytes, name: str, *, number: str = "", currency: str = "", by: Actor
) -> Entry:
    require_size(len(data))
    name = without_nul(name[-255:])
    return _keep(partnership, name, data, by, cover=cover_for(partnership, name, number=number, currency=currency))


def _keep(partnership: Partnership, name: str, content: bytes, by: Actor, **more: Any) -> Entry:
    if by.user is None or not addressing.partnerships_to_order_in(by).filter(pk=partnership.pk).exists():
        raise Forbidden(f"Only a buyer of {partnership.buyer} can order here, and not while the partnership is paused.")
    Entry.objects.filter(created_at__lt=timezone.now() - _KEPT).delete()
    return Entry.objects.create(user=by.user, partnership=partnership, name=name, content=content, **more)


def review(entry: Entry) -> Review:
    content = bytes(entry.content)
    source = SheetSource(content, entry.cover) if entry.cover else JsonSource([json.loads(content)])
    found = Review(doubt=next(iter(source.doubts), None) if isinstance(source, SheetSource) else None)
    faults = list(source.faults)
    for parcel in source.parcels():
        found.orders.append(parcel.reading.value)
        found.is_test = parcel.origin.is_test
        faults += parcel.faults
    found.errors = [fault.message for fault in faults if fault.severity == "error"]
    found.warnings = [fault.message for fault in faults if fault.severity != "error"]
    found.warnings += _used_numbers(entry.partnership, found)
    return found


def _used_numbers(partnership: Partnership, found: Review) -> list[str]:
    wanted = {(order.header.number, order.header.release) for order in found.orders}
    known = partnership.orders.filter(is_test=found.is_test, number__in=[number for number, _ in wanted][:1000])
    return [
        f"{order} was sent before. If this is the same, it is ignored; if not, it may be held for an admin. "
        "To alter that order, use Change order on its page."
        for order in known.order_by("pk")
        if (order.number, order.release) in wanted
    ]


def settle_doubt(entry: Entry, convention: str) -> None:
    """Says how the sheet writes its numbers, or its dates: whichever its review asks."""
    doubt = review(entry).doubt
    if entry.cover is None or doubt is None or convention not in doubt.readings:
        raise Refusal("That is not one of the readings. Go back, and reload the page.")
    entry.cover["told"][doubt.topic] = convention
    entry.save(update_fields=["cover"])


def send(entry: Entry, *, by: Actor) -> InboundFile:
    """Sending it again gives the same file."""
    if not entry.sent_as_id and (errors := review(entry).errors):
        raise Refusal(*errors)
    with transaction.atomic():
        locked = Entry.objects.select_for_update().get(pk=entry.pk)
        if locked.sent_as:
            return locked.sent_as
        file = inbox.store(bytes(locked.content), locked.name, channel="upload", by=by)
        file.cover = locked.cover
        file.save(update_fields=["cover"])
        Entry.objects.filter(pk=entry.pk).update(sent_as=file, content=b"", typed=None)
    uploading.read_or_queue([file])
    return file
