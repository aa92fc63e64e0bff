from django.urls import path

from portal.reps.views import agreements, bulk, home, promises, sheets, ship_from, supplier_settings, worklist

urlpatterns = [
    path("work/", home.rep_home, name="rep-home"),
    path("work/next/", home.next_order, name="next-order"),
    path("work/agreements/", agreements.confirm_agreements, name="agreements"),
    path("work/accept/", bulk.summary, name="bulk-summary"),
    path("work/accept/send/", bulk.send, name="bulk-send"),
    path("items/", worklist.items, name="worklist"),
    path("items/<id:supplier_id>/", worklist.item, name="worklist-item"),
    path("promises/", promises.promise_list, name="promises"),
    path("sheets/", sheets.sheets, name="sheets"),
    path("sheets/download/", sheets.download_sheet, name="sheet-download"),
    path("sheets/<uuid:upload_id>/", sheets.sheet, name="sheet"),
    path("company/", supplier_settings.edit_settings, name="supplier-settings"),
    path("ship-from/", ship_from.ship_from, name="ship-from"),
]
