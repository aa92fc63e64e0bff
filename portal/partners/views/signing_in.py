"""The second step of signing in."""

from typing import Any

from allauth.mfa.base.views import AuthenticateView
from django.http import HttpRequest


class CodeView(AuthenticateView):  # type: ignore[misc]
    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        # allauth takes a post with no code for a security key's, which this portal does not offer.
        if request.method == "POST" and "code" not in request.POST:
            request.POST = request.POST.copy()  # type: ignore[assignment]
            request.POST["code"] = ""  # type: ignore[misc]
        super().setup(request, *args, **kwargs)
