from django.urls import path

from portal.reissues import views

urlpatterns = [path("documents/out/<id:document_id>/reissue/", views.reissue, name="reissue")]
