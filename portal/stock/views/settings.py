"""How each buyer's orders are answered, and what that would have done with recent ones."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET, require_http_methods

from portal.partners.access import actor_of
from portal.stock.access import require_lead
from portal.stock.answering.trial import try_recent
from portal.stock.listing import editing
from portal.stock.models import ItemList, list_of
from portal.stock.views.forms import SettingsForm
from portal.stock.views.suppliers import frame, supplier_of


@require_http_methods(["GET", "POST"])
def edit(request: HttpRequest, supplier_id: int) -> HttpResponse:
    supplier = supplier_of(request, supplier_id)
    partnerships = list(supplier.as_supplier.select_related("buyer").order_by("buyer__name", "pk"))
    is_posted = request.method == "POST"
    if is_posted:
        require_lead(supplier, actor_of(request))
    form = SettingsForm(request.POST if is_posted else None, list_of(supplier) or ItemList(), partnerships)
    if form.is_valid():
        editing.save_settings(supplier, form.modes(), form.limits(), by=actor_of(request))
        messages.success(request, "Saved. It applies to orders that come from now on.")
        return redirect(request.path)
    return render(request, "stock/settings.html", {**frame(request, supplier), "form": form})


@require_GET
def trial(request: HttpRequest, supplier_id: int, partnership_id: int) -> HttpResponse:
    supplier = supplier_of(request, supplier_id)
    partnership = get_object_or_404(supplier.as_supplier.select_related("buyer"), pk=partnership_id)
    context = frame(request, supplier)
    tried = try_recent(context["item_list"], partnership) if context["item_list"] else []
    context |= {
        "partnership": partnership,
        "tried": tried,
        "clean_count": sum(each.is_sent_if_clean for each in tried),
        "all_count": sum(each.is_sent_if_all for each in tried),
    }
    return render(request, "stock/trial.html", context)
