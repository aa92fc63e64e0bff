from django.urls import path

from acknowledgments import views
from acknowledgments.pdf import views as pdf_views

urlpatterns = [
    path("orders/<id:order_id>/answer/", views.start, name="answer"),
    path("drafts/<uuid:draft_id>/", views.answer, name="draft"),
    path("drafts/<uuid:draft_id>/lines/<id:key>/", views.save_line, name="draft-line"),
    path("drafts/<uuid:draft_id>/header/", views.save_header, name="draft-header"),
    path("drafts/<uuid:draft_id>/all/", views.act_on_all, name="draft-all"),
    path("drafts/<uuid:draft_id>/review/", views.review_page, name="draft-review"),
    path("drafts/<uuid:draft_id>/submit/", views.submit, name="draft-submit"),
    path("confirmations/<id:acknowledgment_id>/", pdf_views.confirmation, name="confirmation"),
]
