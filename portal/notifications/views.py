"""A person's choice of mail, and the demo's mailbox."""

import re
from typing import cast

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods

from portal.notifications.composing import preference_of
from portal.notifications.models import DemoLetter, Frequency, Message, Preference
from portal.partners.access import actor_of
from portal.partners.models import User

_LINK = re.compile(r"https?://[^/\s]+(/(?![/\\])\S*)")


class PreferenceForm(forms.Form):
    frequency = forms.ChoiceField(
        label="How often",
        choices=Frequency.choices,
        widget=forms.RadioSelect,
        help_text="Things that happen together, such as the orders in one file, always make one message.",
    )
    digest_hour = forms.TypedChoiceField(
        label="Send the digest at", choices=[(hour, f"{hour:02}:00") for hour in range(24)], coerce=int
    )


@require_http_methods(["GET", "POST"])
def mail_settings(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    chosen = preference_of(user)
    initial = {"frequency": chosen.frequency, "digest_hour": chosen.digest_hour}
    form = PreferenceForm(request.POST if request.method == "POST" else None, initial=initial)
    form.fields["digest_hour"].help_text = f"In your time zone, {timezone.get_current_timezone_name()}."
    if form.is_valid():
        Preference.objects.update_or_create(user=user, defaults=form.cleaned_data)
        messages.success(request, "Your e-mail settings are saved.")
        return redirect("mail-settings")
    stuck = Message.objects.filter(sent_at=None, failures__gt=0).select_related("user").defer("text", "html")
    context = {
        "form": form,
        "is_enabled": settings.MAIL_ENABLED,
        "stuck": (stuck if user.is_admin else stuck.filter(user=user)).order_by("-pk")[:20],
    }
    return render(request, "notifications/settings.html", context)


# Open to all, since a forgotten password's link is wanted while signed out; and anyone may enter the demo as its admin.
@login_not_required
@require_GET
def demo_mailbox(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    user = actor_of(request).user
    letters = DemoLetter.objects.order_by("-sent_at", "-pk")
    if user and request.GET.get("show") == "mine":
        letters = letters.filter(recipients__icontains=user.email)
    page = Paginator(letters, 25).get_page(request.GET.get("page"))
    context = {"page": page, "letters": [(letter, _pieces(letter.text)) for letter in page]}
    return render(request, "notifications/mailbox.html", context)


def _pieces(text: str) -> list[tuple[str, str]]:
    """Runs of words, each with the link that follows it. A link keeps only its path, so it works on any port."""
    parts = _LINK.split(text.strip())
    return list(zip(parts[::2], [*parts[1::2], ""], strict=True))
