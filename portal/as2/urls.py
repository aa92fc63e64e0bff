from django.urls import path, re_path

from portal.as2.views import downloads, endpoint, setup

urlpatterns = [
    # A partner's server would not follow a redirect to the other spelling.
    re_path(r"^as2/?$", endpoint.endpoint, name="as2-endpoint"),
    path("partnerships/<id:partnership_id>/as2/", setup.setup_page, name="as2"),
    path("as2/stations/<id:station_id>/sheet/", downloads.sheet, name="as2-sheet"),
    path("as2/certificates/<id:key_id>/", downloads.certificate, name="as2-certificate"),
    path("as2/messages/<id:message_id>/proof/", downloads.proof_of_delivery, name="as2-proof"),
]
