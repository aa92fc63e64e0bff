from django.urls import path

from portal.comments import views

urlpatterns = [
    path("orders/<id:order_id>/comments/", views.comment, name="order-comment"),
    path("orders/<id:order_id>/nudge/", views.nudge, name="order-nudge"),
    path("overview/nudge/", views.nudge_overdue, name="nudge-overdue"),
]
