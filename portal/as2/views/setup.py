"""The one page on which an admin sets up AS2 for a partnership. Each of its forms names its `action`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from django.contrib import messages
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from portal.as2 import addresses, pairs, rollover, stations
from portal.as2.forms import KeyForm, PairForm, StationForm
from portal.as2.models import Pair, PartnerCertificate, Station, StationKey, in_use
from portal.as2.protocol.certificates import Certificate
from portal.core.errors import Refusal
from portal.exchange import transport_setup
from portal.exchange.models import Transport
from portal.exchange.transports.connections import check_connection
from portal.partners.access import actor_of, admin_only
from portal.partners.models import Partnership

_Row = TypeVar("_Row", bound=Model)


@sensitive_post_parameters()
@require_http_methods(["GET", "POST"])
@admin_only
def setup_page(request: HttpRequest, partnership_id: int) -> HttpResponse:
    partnership = get_object_or_404(Partnership.objects.select_related("buyer", "supplier"), pk=partnership_id)
    action = _ACTIONS.get(request.POST.get("action", ""), _page)
    return action(request, partnership)


def _page(request: HttpRequest, partnership: Partnership, **more: Any) -> HttpResponse:
    pair = pairs.pair_of(partnership)
    station = _shown_station(request, partnership)
    ours = list(station.certificates.order_by("pk")) if station else []
    context = {
        "partnership": partnership,
        "transport": transport_setup.transport_of(partnership),
        "pair": pair,
        "station": station,
        "stations": Station.objects.order_by("as2_id"),
        "our_url": addresses.our_url(),
        "ours": ours,
        "ours_in_use": in_use(ours),
        "station_form": StationForm(prefix="station"),
        "key_form": KeyForm(prefix="key") if len(ours) < stations.MOST_KEYS else None,
        "pair_form": PairForm(),
        "shareable": pairs.in_service().exclude(pk=pair.pk if pair else 0).order_by("partner_id"),
    }
    if pair:
        context |= _pair_context(pair, partnership)
    return render(request, "as2/setup.html", context | more)


def _pair_context(pair: Pair, partnership: Partnership) -> dict[str, Any]:
    form = PairForm(initial={name: getattr(pair, name) for name in ("partner_id", *pairs.SETTINGS)})
    form.fields["certificates"].label = "Add the partner's next certificate"
    theirs = list(pair.certificates.order_by("pk"))
    sharing = Partnership.objects.filter(transport__in=pair.transports()).exclude(pk=partnership.pk)
    return {
        "pair_form": form,
        "theirs": theirs,
        "theirs_in_use": in_use(theirs),
        "expiries": list(rollover.expiring_for(pair, partnership)),
        "sharing_count": sharing.count(),
        "other_buyers": sorted(set(sharing.exclude(buyer=partnership.buyer).values_list("buyer__name", flat=True))),
        "last_received": pair.received.order_by("pk").values_list("file__received_at", flat=True).last(),
        "last_confirmed": pair.sent.exclude(confirmed_at=None)
        .order_by("pk")
        .values_list("confirmed_at", flat=True)
        .last(),
    }


def _shown_station(request: HttpRequest, partnership: Partnership) -> Station | None:
    """The one asked for; else the partnership's own, the one that its supplier uses elsewhere, or the newest."""
    if "station" in request.GET:
        return _named(Station.objects.all(), request.GET["station"])
    transports = Transport.objects.filter(kind=Transport.Kind.AS2)
    for near in (transports.filter(pk=partnership.pk), transports.filter(partnership__supplier=partnership.supplier)):
        if station := Station.objects.filter(as2_id__in=near.values("as2_own_id")).first():
            return station
    return Station.objects.order_by("pk").last()


def _station(request: HttpRequest, partnership: Partnership) -> Station:
    if station := _shown_station(request, partnership):
        return station
    raise Refusal("Set up our own AS2 id first.")


def _named(rows: QuerySet[_Row], number: str) -> _Row:
    with suppress(ValueError):
        return get_object_or_404(rows, pk=int(number[:15]))
    raise Http404


def _done(request: HttpRequest, partnership: Partnership, words: str, station: Station | None = None) -> HttpResponse:
    messages.success(request, words)
    return redirect(reverse("as2", args=[partnership.pk]) + (f"?station={station.pk}" if station else ""))


def _make_station(request: HttpRequest, partnership: Partnership) -> HttpResponse:
    form = StationForm(request.POST, request.FILES, prefix="station")
    if form.is_valid():
        data = form.cleaned_data
        try:
            station = stations.create(data["as2_id"], data["imported"], partnership, by=actor_of(request))
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            return _done(request, partnership, f"{station} is ready. Send our details to the partner.", station)
    return _page(request, partnership, station_form=form)


def _add_key(request: HttpRequest, partnership: Partnership) -> HttpResponse:
    station = _station(request, partnership)
    form = KeyForm(request.POST, request.FILES, prefix="key")
    if form.is_valid():
        try:
            stations.add_key(station, form.cleaned_data["imported"], partnership, by=actor_of(request))
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            words = "The certificate is added. Send it to every partner, and switch once they all have it."
            return _done(request, partnership, words, station)
    return _page(request, partnership, key_form=form)


def _save_pair(request: HttpRequest, partnership: Partnership) -> HttpResponse:
    station = _station(request, partnership)
    form = PairForm(request.POST, request.FILES)
    if form.is_valid():
        try:
            pair = pairs.configure(partnership, station, by=actor_of(request), **form.cleaned_data)
        except Refusal as refusal:
            form.add_error(None, str(refusal))
        else:
            words = _saved_words(pair, form.cleaned_data["certificates"])
            if "test" not in request.POST:
                return _done(request, partnership, words)
            messages.success(request, words)
            return _test(request, partnership)
    return _page(request, partnership, pair_form=form)


def _saved_words(pair: Pair, added: Sequence[Certificate]) -> str:
    """Whoever is correcting a wrong certificate expects the new one to be used at once."""
    used = in_use(pair.certificates.all())
    if added and used and used.certificate not in added:
        return (
            "The AS2 connection is saved. Messages are still encrypted to the earlier certificate: "
            "to use the new one, choose “Switch to it”."
        )
    return "The AS2 connection is saved."


def _share(request: HttpRequest, partnership: Partnership) -> HttpResponse:
    pair = _named(pairs.in_service(), request.POST.get("pair", ""))
    pairs.join(partnership, pair, by=actor_of(request))
    return _done(request, partnership, f"This partnership now uses the connection between {pair}.")


def _test(request: HttpRequest, partnership: Partnership) -> HttpResponse:
    transport = get_object_or_404(Transport, pk=partnership.pk, kind=Transport.Kind.AS2)
    return _page(request, partnership, checks=check_connection(transport))


def _change_certificate(request: HttpRequest, partnership: Partnership) -> HttpResponse:
    is_ours = request.POST.get("side") == "ours"
    number = request.POST.get("certificate", "")
    saved = _named(StationKey.objects.all(), number) if is_ours else _named(PartnerCertificate.objects.all(), number)
    station = saved.station if isinstance(saved, StationKey) else None
    if "remove" in request.POST:
        rollover.remove(saved, partnership, by=actor_of(request))
        return _done(request, partnership, "The certificate is removed.", station)
    rollover.switch_to(saved, partnership, by=actor_of(request))
    return _done(
        request, partnership, f"Ackline now {'signs with' if is_ours else 'encrypts to'} this certificate.", station
    )


_ACTIONS: dict[str, Callable[[HttpRequest, Partnership], HttpResponse]] = {
    "station": _make_station,
    "key": _add_key,
    "pair": _save_pair,
    "share": _share,
    "test": _test,
    "certificate": _change_certificate,
}
