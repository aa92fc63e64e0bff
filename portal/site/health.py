"""What a load balancer or a monitoring system asks."""

import logging
from collections.abc import Callable

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache

from portal.notifications import backlogs
from portal.site import metrics, scheduler
from portal.site.installation import has_pending_migrations

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponse]


@login_not_required
@never_cache
def alive(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
def ready(request: HttpRequest) -> HttpResponse:
    """Stalled jobs and stuck work are reported, but take no server out of service: pages work, and nothing is lost."""
    database, stuck = _ask_database()
    jobs = scheduler.jobs_state()
    if database != "ok":
        status = "unavailable"
    elif jobs != "ok" or stuck:
        status = "degraded"
    else:
        status = "ok"
    answer: dict[str, object] = {"status": status, "database": database, "jobs": jobs}
    if stuck:
        answer["stuck"] = stuck
    return JsonResponse(answer, status=200 if database == "ok" else 503)


@login_not_required
@never_cache
def figures(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return _plain("Metrics are off. Set ACKLINE_METRICS_TOKEN.", 404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token.strip(), settings.METRICS_TOKEN):
        refusal = _plain("Send the metrics token as: Authorization: Bearer TOKEN", 401)
        refusal["WWW-Authenticate"] = "Bearer"
        return refusal
    try:
        return HttpResponse(metrics.exposition(), metrics.CONTENT_TYPE)
    except DatabaseError as error:
        logger.warning("No metrics: the database failed (%s)", error)
        connection.close()
        return _plain("The database cannot be reached, or needs migrating.", 503)


def _plain(words: str, status: int) -> HttpResponse:
    return HttpResponse(f"{words}\n", "text/plain; charset=utf-8", status=status)


def _ask_database() -> tuple[str, list[str]]:
    """Its state, and the kinds of work that are stuck in it."""
    try:
        return ("needs migrating", []) if has_pending_migrations() else ("ok", list(backlogs.stuck()))
    except DatabaseError as error:
        logger.warning("Not ready: the database cannot be reached (%s)", error)
        connection.close()
        return "unreachable", []


def answer_probes(get_response: Handler) -> Handler:
    """Probes come by IP address and plain HTTP, so they are answered before the host is checked or redirected."""
    probes = {f"/{route.pattern}": route.callback for route in urlpatterns}
    return lambda request: probes.get(request.path_info, get_response)(request)


urlpatterns = [
    path("healthz", alive, name="healthz"),
    path("readyz", ready, name="readyz"),
    path("metrics", figures, name="metrics"),
]
