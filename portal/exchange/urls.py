from django.urls import path

from portal.exchange.views import inbound, outbound, transports, uploads

urlpatterns = [
    path("upload/", uploads.upload, name="upload"),
    path("inbox/", inbound.inbox_page, name="inbox"),
    path("inbox/<id:file_id>/", uploads.file_page, name="inbox-file"),
    path("inbox/<id:file_id>/download/", uploads.file_download, name="inbox-file-download"),
    path("inbox/<id:file_id>/run/", uploads.run_again, name="inbox-file-run"),
    path("documents/in/<id:document_id>/", inbound.inbound_page, name="inbound"),
    path("documents/in/<id:document_id>/run/", inbound.run_again, name="inbound-run"),
    path("documents/in/<id:document_id>/accept/", inbound.accept_count, name="inbound-accept"),
    path("outbox/", outbound.outbox_page, name="outbox"),
    path("documents/out/<id:document_id>/", outbound.outbound_page, name="outbound"),
    path("documents/out/<id:document_id>/download/", outbound.outbound_download, name="outbound-download"),
    path("documents/out/<id:document_id>/collected/", outbound.collected, name="outbound-collected"),
    path("documents/out/<id:document_id>/resend/", outbound.resend, name="outbound-resend"),
    path("documents/out/<id:document_id>/set-aside/", outbound.set_aside, name="outbound-set-aside"),
    path("partnerships/<id:partnership_id>/transport/", transports.transport_page, name="transport"),
    path("partnerships/<id:partnership_id>/transport/test/", transports.test_connection, name="transport-test"),
    path("partnerships/<id:partnership_id>/transport/secret/", transports.secret, name="transport-secret"),
    path("partnerships/<id:partnership_id>/transport/retry/", transports.retry, name="transport-retry"),
]
