from django.urls import path

from portal.order_entry.views import entering

urlpatterns = [
    path("new-order/", entering.type_order, name="order-new"),
    path("new-order/sheet/", entering.upload_sheet, name="order-sheet"),
    path("new-order/sheet/empty/", entering.empty_sheet, name="order-sheet-empty"),
    path("new-order/<id:entry_id>/", entering.review_entry, name="order-entry"),
]
