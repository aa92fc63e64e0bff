"""Our details for a partner, and a partner's proof for us."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.views.decorators.http import require_GET

from portal.as2 import addresses, proof
from portal.as2.models import Pair, SentMessage, Station, StationKey, in_use
from portal.core.downloads import download
from portal.exchange.models import OutboundDocument, outbound_for
from portal.partners.access import actor_of, admin_only


@require_GET
@admin_only
def sheet(request: HttpRequest, station_id: int) -> HttpResponse:
    """`?partner=` names the partner whose agreed settings it gives. Without one, it gives the defaults."""
    station = get_object_or_404(Station, pk=station_id)
    partner_id = request.GET.get("partner", "")
    keys = [key for key in station.certificates.order_by("pk") if not key.has_expired]
    context = {
        "station": station,
        "pair": next((each for each in station.pairs.all() if each.partner_id == partner_id), Pair()),
        "url": addresses.our_url(),
        "certificates": [(key, key.certificate.pem.decode()) for key in keys],
        "in_use": in_use(keys),
    }
    text = render_to_string("as2/sheet.txt", context)
    return download(text.encode(), f"AS2-{station}.txt", "text/plain; charset=utf-8")


@require_GET
@admin_only
def certificate(request: HttpRequest, key_id: int) -> HttpResponse:
    key = get_object_or_404(StationKey, pk=key_id)
    return download(key.certificate.pem, f"{key.station}-{key.expires_at:%Y-%m-%d}.cer")


@require_GET
def proof_of_delivery(request: HttpRequest, message_id: int) -> HttpResponse:
    visible = OutboundDocument.objects.filter(outbound_for(actor_of(request)))
    message = get_object_or_404(SentMessage.objects.exclude(mdn_at=None), pk=message_id, document__in=visible)
    name = f"{message.document.file_name.removesuffix('.edi')}-MDN.zip"
    return download(proof.archive(message), name, "application/zip")
