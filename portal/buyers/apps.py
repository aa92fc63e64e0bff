from django.apps import AppConfig


class BuyersConfig(AppConfig):
    name = "portal.buyers"

    def ready(self) -> None:
        from portal.buyers.totals import EVENTS, note_changed_orders
        from portal.partners import events

        events.listen(note_changed_orders, to=EVENTS)
