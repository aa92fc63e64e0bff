from django.urls import path

from changeorders.views import buyer as buyer_views
from changeorders.views import change as change_views

urlpatterns = [
    path("orders/<id:order_id>/changes/next/", change_views.next_change, name="next-change"),
    path("orders/<id:order_id>/compare/", change_views.compare, name="order-compare"),
    path("orders/<id:order_id>/decide/", buyer_views.decide, name="decide"),
    path("orders/<id:order_id>/change/", buyer_views.raise_change, name="order-change"),
    path("orders/<id:order_id>/cancel/", buyer_views.raise_cancel, name="order-cancel"),
    path("changes/<id:change_id>/", change_views.change_page, name="change"),
    path("changes/<id:change_id>/reply/", change_views.reply, name="change-reply"),
    path("changes/<id:change_id>/clarify/", change_views.clarify, name="change-clarify"),
    path("changes/<id:change_id>/withdraw/", buyer_views.withdraw, name="change-withdraw"),
    path("changes/<id:change_id>/download/<slug:format_name>/", change_views.change_download, name="change-download"),
]
