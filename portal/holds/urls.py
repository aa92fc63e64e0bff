from django.urls import path

from portal.holds.views import correct, held

urlpatterns = [
    path("held/<id:document_id>/", held.held_page, name="held"),
    path("orders/<id:order_id>/correct/", correct.correct_page, name="order-correct"),
]
