"""One-click entry, which exists only in the demo."""

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from portal.demo.cast import ENTRANCES
from portal.partners.models import User


@login_not_required
@require_POST
def enter(request: HttpRequest, role: str) -> HttpResponse:
    if not settings.DEMO or role not in ENTRANCES:
        raise Http404
    login(request, get_object_or_404(User, email=ENTRANCES[role], is_active=True))
    return redirect("home")
