from django.urls import path

from portal.order_exports import views

urlpatterns = [
    path("orders/export/", views.export_selected, name="order-export"),
    path("orders/exports/", views.changed_orders, name="order-exports"),
    path("orders/exports/<id:export_id>/", views.export_file, name="order-exports-file"),
]
