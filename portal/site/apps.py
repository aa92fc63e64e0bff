from django.apps import AppConfig
from django.conf import settings
from django.utils.module_loading import import_string


class SiteConfig(AppConfig):
    name = "portal.site"
    label = "portal_site"

    def ready(self) -> None:
        # Importing the Celery app is what binds every shared task to it.
        import portal.site.celery  # noqa: F401
        from portal.exchange import document_types

        # Finding a reissued reply's answer takes a layer above the apps that register these kinds.
        json_acknowledgment = import_string(settings.WEBHOOK_ACKNOWLEDGMENT)
        document_types.supply("855", json_acknowledgment=json_acknowledgment)
        document_types.supply("865", json_acknowledgment=json_acknowledgment)
