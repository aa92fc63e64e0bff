from django.db import transaction
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone

from portal.audit_log.entries import entries, name_subjects
from portal.audit_log.export import as_csv
from portal.audit_log.search import SearchForm, older_than
from portal.core.errors import Refusal
from portal.core.tables.writing import CONTENT_TYPES
from portal.partners import audit
from portal.partners.access import actor_of, admin_only

_PAGE = 50


@admin_only
def audit_log(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    found = form.events()
    before = form.cleaned_data.get("before")
    subject = form.cleaned_data.get("subject")
    events = list((older_than(found, before) if before else found)[: _PAGE + 1])
    context = {
        "form": form,
        "entries": entries(events[:_PAGE]),
        "older": events[_PAGE - 1].pk if len(events) > _PAGE else None,
        "is_first_page": not before,
        "subject": subject and name_subjects({subject})[subject],
    }
    return render(request, "people/audit_log.html", context)


@admin_only
def export(request: HttpRequest) -> StreamingHttpResponse:
    form = SearchForm(request.GET)
    if not form.is_valid():
        raise Refusal(*(f"{form[name].label}: {errors[0]}" for name, errors in form.errors.items()))
    with transaction.atomic():
        search = {name: str(value) for name, value in form.cleaned_data.items() if value and name != "before"}
        audit.record(actor_of(request), "audit.exported", "audit-log", "Exported the audit log", after=search)
    headers = {"Content-Disposition": f'attachment; filename="audit-log-{timezone.localdate()}.csv"'}
    return StreamingHttpResponse(as_csv(form.events()), CONTENT_TYPES["csv"], headers=headers)
