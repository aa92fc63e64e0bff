"""What a load balancer asks."""

import logging
from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.views.decorators.cache import never_cache

from portal.site import scheduler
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
    """Stalled jobs are reported, but take no server out of service: pages work without them, and nothing is lost."""
    database = _database_state()
    jobs = scheduler.jobs_state()
    if database != "ok":
        status = "unavailable"
    elif jobs != "ok":
        status = "degraded"
    else:
        status = "ok"
    return JsonResponse({"status": status, "database": database, "jobs": jobs}, status=200 if database == "ok" else 503)


def _database_state() -> str:
    try:
        return "needs migrating" if has_pending_migrations() else "ok"
    except DatabaseError as error:
        logger.warning("Not ready: the database cannot be reached (%s)", error)
        connection.close()
        return "unreachable"


def answer_probes(get_response: Handler) -> Handler:
    """Probes come by IP address and plain HTTP, so they are answered before the host is checked or redirected."""
    probes = {f"/{route.pattern}": route.callback for route in urlpatterns}
    return lambda request: probes.get(request.path_info, get_response)(request)


urlpatterns = [path("healthz", alive, name="healthz"), path("readyz", ready, name="readyz")]
