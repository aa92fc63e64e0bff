from django.apps import AppConfig


class NotificationsConfig(AppConfig):
    name = "portal.notifications"

    def ready(self) -> None:
        from portal.notifications.news import EVENTS, note_events
        from portal.partners import events

        events.listen(note_events, to=EVENTS)
