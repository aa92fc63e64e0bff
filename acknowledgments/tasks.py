import logging

from celery import shared_task

from acknowledgments.pdf import confirmations
from acknowledgments.pdf.engine import PdfUnavailable
from portal.core.jobs import enqueue, periodic

logger = logging.getLogger(__name__)


@shared_task
def make_confirmation(acknowledgment_id: int) -> None:
    try:
        confirmations.make(acknowledgment_id)
    except PdfUnavailable:
        logger.warning("No PDF for acknowledgment %s: Pango is not installed", acknowledgment_id)


@periodic(seconds=20)
def sweep_confirmations() -> None:
    for acknowledgment_id in confirmations.overdue(most=10):
        enqueue(make_confirmation, acknowledgment_id)
