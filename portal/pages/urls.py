from django.urls import path

from portal.pages.views import order, start

urlpatterns = [
    path("", start.home, name="home"),
    path("orders/<id:order_id>/", order.order_page, name="order"),
    path("orders/<id:order_id>/received/", order.received, name="order-received"),
]
