"""The address that partners post to. A signature stands in for a sign-in."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from portal.as2 import receiving
from portal.partners.users.attempts import client_network


@csrf_exempt
@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def endpoint(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        # Partners open the address in a browser to see whether they can reach it.
        return render(request, "as2/endpoint.html")
    declared = str(request.META.get("CONTENT_LENGTH", ""))[:20]
    length = int(declared) if declared.isdecimal() else 0
    reply = receiving.receive(receiving.Request(request.headers, length, request.read, client_network(request)))
    return HttpResponse(reply.body, status=reply.status, headers=dict(reply.headers))
