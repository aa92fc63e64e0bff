from django.urls import path

from portal.audit_log import views

urlpatterns = [
    path("audit/", views.audit_log, name="audit-log"),
    path("audit/export/", views.export, name="audit-export"),
]
