from django.apps import AppConfig


class BuyersConfig(AppConfig):
    name = "portal.buyers"

    def ready(self) -> None:
        from portal.buyers.totals import note_changed_orders
        from portal.partners import audit

        audit.recorded.connect(note_changed_orders)
