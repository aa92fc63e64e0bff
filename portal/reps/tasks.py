from datetime import timedelta

from django.utils import timezone

from portal.core.jobs import periodic
from portal.reps.models import SheetUpload

KEPT_FOR = timedelta(days=14)


@periodic(seconds=6 * 3600, name="portal.site.reps.tasks.forget_old_sheets")
def forget_old_sheets() -> None:
    """Their answers live on in drafts and acknowledgments."""
    SheetUpload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
