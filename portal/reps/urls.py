from django.urls import path

from portal.reps.views import bulk, home, sheets, ship_from, worklist

urlpatterns = [
    path("work/", home.rep_home, name="rep-home"),
    path("work/accept/", bulk.summary, name="bulk-summary"),
    path("work/accept/send/", bulk.send, name="bulk-send"),
    path("items/", worklist.items, name="worklist"),
    path("items/<id:supplier_id>/", worklist.item, name="worklist-item"),
    path("sheets/", sheets.sheets, name="sheets"),
    path("sheets/download/", sheets.download_sheet, name="sheet-download"),
    path("sheets/<uuid:upload_id>/", sheets.sheet, name="sheet"),
    path("ship-from/", ship_from.ship_from, name="ship-from"),
]
