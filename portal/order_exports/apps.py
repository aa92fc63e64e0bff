from django.apps import AppConfig


class OrderExportsConfig(AppConfig):
    name = "portal.order_exports"

    def ready(self) -> None:
        from portal.order_exports.feed import CHANGES, note_changes
        from portal.partners import events

        events.listen(note_changes, to=CHANGES)
