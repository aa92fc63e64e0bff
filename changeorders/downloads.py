"""A change in each format that a buyer can take away. None of these is sent by the portal."""

from changeorders.ecgrid import writing
from changeorders.models import Change
from changeorders.values import Effect
from changeorders.x12.writing_860 import write_860
from portal.core.errors import Refusal
from portal.exchange.outbound import outbox
from portal.x12.writer import Envelope, Style, write_document


def _to_860(change: Change, effect: Effect) -> bytes:
    partnership, origin = change.order.partnership, change.order.origin
    version = outbox.version_for(partnership, origin)
    envelope = Envelope(
        sender=(partnership.buyer_qualifier, partnership.buyer_isa_id),
        receiver=(partnership.supplier_qualifier, partnership.supplier_isa_id),
        group_sender=origin.group_sender or partnership.buyer_isa_id,
        group_receiver=origin.group_receiver or partnership.supplier_isa_id,
        usage=origin.usage,
        moment=change.created_at.astimezone(partnership.zone),
        interchange_control=change.pk,
        group_control=change.pk,
    )
    rows = write_860(change.request, effect, change.sequence, partnership.profile.change_quantity, version)
    return write_document("860", rows, envelope, Style(version))


# By the word in the download's address: the file's suffix and its writer.
FORMATS = {"860": ("edi", _to_860), "xml": ("xml", writing.to_xml), "json": ("json", writing.to_json)}


def export_change(change: Change, format_name: str) -> tuple[bytes, str]:
    """The content and a file name."""
    if change.effect is None:
        raise Refusal(f"{change.label} was never read against its order, so it exists only as it was received.")
    suffix, write = FORMATS[format_name]
    return write(change, change.effect), f"change-{change.order.number}-{change.sequence or change.pk}.{suffix}"
