"""What a webhook is sent for a document."""

import json
import uuid
from typing import Any

from portal.exchange.document_types import DOCUMENT_TYPES
from portal.exchange.inspection import inspect
from portal.exchange.models import OutboundDocument, Transport
from portal.x12.decoding import decode


def message_id(document: OutboundDocument) -> str:
    """The same for every retry. An admin's resend is meant to be taken again, so it gets another."""
    name = f"{document.pk}/{document.created_at.timestamp()}/{document.resends}"
    return str(uuid.uuid5(uuid.NAMESPACE_OID, name))


def body_and_headers(document: OutboundDocument, transport: Transport) -> tuple[bytes, dict[str, str]]:
    headers = {"Ackline-Document-Type": document.kind, "Ackline-Control-Number": document.control_number}
    if transport.payload == Transport.Payload.X12:
        return bytes(document.content), {**headers, "Content-Type": "application/edi-x12"}
    stored = OutboundDocument.objects.filter(pk=document.pk)
    if not stored.exclude(json_content=None).exists():
        stored.filter(json_content=None).update(json_content=json.dumps(_as_json(document)).encode())
    body = stored.values_list("json_content", flat=True).get()
    return bytes(body or b""), {**headers, "Content-Type": "application/json"}


def _as_json(document: OutboundDocument) -> dict[str, Any]:
    content = bytes(document.content)
    partnership = document.partnership
    return {
        "id": document.pk,
        "type": document.kind,
        "controlNumber": document.control_number,
        "purchaseOrderNumber": document.reference or None,
        "buyer": partnership.buyer.name,
        "supplier": partnership.supplier.name,
        "test": document.is_test,
        "createdAt": document.created_at.isoformat(),
        "replaces": document.replaces_id,
        "document": next(iter(inspect(content).documents), None),
        "acknowledgment": _acknowledgment_in(document),
        "x12": decode(content).text,
    }


def _acknowledgment_in(document: OutboundDocument) -> Any:
    document_type = DOCUMENT_TYPES.get(document.kind)
    if document_type and document_type.json_acknowledgment:
        return document_type.json_acknowledgment(document)
    return None
