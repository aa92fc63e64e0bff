from django.urls import path

from portal.stock.views import items, loads, matches, settings

urlpatterns = [
    path("stock/", items.home, name="stock-home"),
    path("stock/<id:supplier_id>/", items.item_list, name="stock-list"),
    path("stock/<id:supplier_id>/download/", items.list_file, name="stock-download"),
    path("stock/<id:supplier_id>/items/new/", items.edit, name="stock-add"),
    path("stock/<id:supplier_id>/items/<id:item_id>/", items.edit, name="stock-item"),
    path("stock/<id:supplier_id>/load/", loads.upload, name="stock-load"),
    path("stock/<id:supplier_id>/load/<id:upload_id>/", loads.preview, name="stock-preview"),
    path("stock/<id:supplier_id>/answers/", settings.edit, name="stock-settings"),
    path("stock/<id:supplier_id>/answers/<id:partnership_id>/", settings.trial, name="stock-trial"),
    path("stock/<id:supplier_id>/matches/", matches.remembered, name="stock-matches"),
    path("stock/notes/<id:order_id>/", matches.standing_notes, name="stock-notes"),
    path("stock/match/<id:order_id>/<id:key>/", matches.match_line, name="stock-match"),
]
