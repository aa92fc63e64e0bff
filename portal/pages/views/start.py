"""Sends each person to the home page of their role."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from portal.partners.access import actor_of
from portal.partners.models import Partnership


def home(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if actor.suppliers:
        return redirect("rep-home")
    if actor.buyers:
        return redirect("buyer-home")
    if not actor.is_admin:
        return redirect("orders")
    # With no partnership yet, the way starts there.
    return redirect("attention" if Partnership.objects.exists() else "partnerships")
