from portal.api import idempotency
from portal.core.jobs import periodic


@periodic(seconds=3600, name="portal.site.api.tasks.forget_old_requests")
def forget_old_requests() -> None:
    idempotency.forget_old()
