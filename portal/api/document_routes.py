"""Posting documents to the inbox, and collecting them from the outbox."""

from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from ninja import Router

from portal.api import calls, responses
from portal.api.calls import Cursor, Limit, Words, described, reply, token_of
from portal.api.models import PostedFile
from portal.core.downloads import download
from portal.core.errors import Forbidden, Refusal
from portal.exchange import uploading
from portal.exchange.arrivals import Cause
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundFile, OutboundDocument, outbound_for
from portal.exchange.outbound import delivery
from portal.order_entry.json_format.words import CHANGE

router = Router(tags=["Documents"])

# A file up to this size is read before the response; a larger one in the background.
READ_AT_ONCE = 1_000_000
_X12 = "application/edi-x12"
_FORMATS = dict.fromkeys((_X12, "application/xml", "application/json", "application/octet-stream"), calls.BYTES)


def _intake(request: HttpRequest, file_id: int) -> responses.Intake:
    posted = get_object_or_404(PostedFile, pk=file_id, organisation=token_of(request).organisation_id)
    return responses.intake(InboundFile.objects.only("name", "finished_at").get(pk=posted.pk))


def _status_of(intake: responses.Intake) -> int:
    if not intake["finished"]:
        return 202
    if not intake["errors"]:
        return 201
    return 403 if all(each["cause"] == Cause.NOT_ALLOWED for each in intake["documents"]) else 422


def _outbox(request: HttpRequest) -> QuerySet[OutboundDocument]:
    return OutboundDocument.objects.filter(outbound_for(token_of(request).actor)).defer(*delivery.BYTES)


@router.post(
    "/documents",
    url_name="documents",
    **described(
        {
            201: responses.Intake,
            202: responses.Intake,
            403: responses.Intake | responses.Errors,
            422: responses.Intake | responses.Errors,
        },
        body=_FORMATS,
    ),
)
def post_document(request: HttpRequest, name: Words = None) -> HttpResponse:
    """For a buyer. The body is a file as it is: X12 orders, changes or receipts, JSON orders or changes, or ECGrid.

    201: all of it is applied, or was a duplicate. 202: it is stored, and is being read.
    422 with an `id`: it is stored, but some of it is held; sending it again does not help.
    """
    token = token_of(request)
    if not token.actor.can_upload:
        raise Forbidden("Only a buyer's token can post documents. A supplier posts to an order's acknowledgment.")
    body = calls.body_of(request)
    if not body:
        raise Refusal("The body is empty. Send the file as the body.")

    def store() -> dict[str, int]:
        file = inbox.store(body, name or "API request", channel="api", by=token.actor)
        PostedFile.objects.create(file=file, organisation=token.organisation)
        return {"file": file.pk}

    def latest_file() -> str:
        # A JSON change has no control number, so after another file the same bytes may be a change back.
        if CHANGE.encode() not in body:
            return ""
        return str(PostedFile.objects.filter(organisation=token.organisation).aggregate(last=Max("pk"))["last"])

    stored, repeated = calls.once(request, body, store, latest_file)
    if not repeated:
        uploading.read_or_queue([InboundFile.objects.get(pk=stored["file"])], most_bytes=READ_AT_ONCE)
    intake = _intake(request, stored["file"])
    return reply(intake, _status_of(intake), repeated=repeated)


@router.get("/documents/{id:file_id}", url_name="document", **described({200: responses.Intake}, 404))
def read_posted_document(request: HttpRequest, file_id: int) -> HttpResponse:
    """What has become of a file that the organisation posted."""
    return reply(_intake(request, file_id))


@router.get("/outbox", url_name="outbox", **described({200: responses.OutgoingPage}, 422))
def list_outgoing(request: HttpRequest, cursor: Cursor = "", limit: Limit = 50) -> HttpResponse:
    """The documents that wait for the buyer to pick them up, oldest first."""
    waiting = delivery.awaiting_pickup(calls.partnerships_of(request)) & _outbox(request)
    page, following = calls.page_of(waiting, cursor, limit)
    return reply(responses.OutgoingPage(documents=[responses.outgoing(each) for each in page], nextCursor=following))


@router.get("/outbox/{id:document_id}", url_name="outgoing", **described({200: responses.Outgoing}, 404))
def read_outgoing(request: HttpRequest, document_id: int) -> HttpResponse:
    """Whether a document was delivered, and what the buyer's system said of it."""
    return reply(responses.outgoing(get_object_or_404(_outbox(request), pk=document_id)))


@router.get(
    "/outbox/{id:document_id}/content",
    url_name="outgoing-content",
    **described({200: None}, 404, gives={_X12: calls.BYTES}),
)
def fetch_outgoing(request: HttpRequest, document_id: int) -> HttpResponse:
    """The X12 itself. Fetching it does not count as picking it up."""
    document = get_object_or_404(_outbox(request), pk=document_id)
    return download(document.content, document.file_name, _X12)


@router.post(
    "/outbox/{id:document_id}/pickup", url_name="pickup", **described({200: responses.Outgoing}, 403, 404, 422)
)
def confirm_pickup(request: HttpRequest, document_id: int) -> HttpResponse:
    """For a buyer, once its system has stored the document. Saying so again changes nothing."""
    document = get_object_or_404(_outbox(request), pk=document_id)
    delivery.confirm_pickup(document, by=token_of(request).actor)
    return reply(responses.outgoing(document))
