from datetime import timedelta

from django.utils import timezone

from portal.core.jobs import periodic
from portal.stock.answering import running
from portal.stock.models import Upload

_PREVIEWS_KEPT_FOR = timedelta(days=1)


@periodic(seconds=3)
def answer_due_orders() -> None:
    running.run_due(seconds=20)


@periodic(seconds=6 * 3600)
def forget_old_previews() -> None:
    Upload.objects.filter(created_at__lt=timezone.now() - _PREVIEWS_KEPT_FOR).delete()
