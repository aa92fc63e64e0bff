"""The download of a PDF confirmation."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_GET

from acknowledgments.models import Acknowledgment
from acknowledgments.pdf import confirmations
from portal.core.downloads import download
from portal.partners.access import actor_of


@require_GET
def confirmation(request: HttpRequest, acknowledgment_id: int) -> HttpResponse:
    visible = Acknowledgment.objects.filter(actor_of(request).sees("order__partnership")).select_related("order")
    acknowledgment = get_object_or_404(visible, pk=acknowledgment_id)
    content = confirmations.stored_or_quick(acknowledgment)
    if content is None:
        return render(request, "acknowledgments/pdf_pending.html", {"order": acknowledgment.order}, status=202)
    return download(content, confirmations.file_name(acknowledgment), "application/pdf")
