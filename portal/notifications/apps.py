from django.apps import AppConfig


class NotificationsConfig(AppConfig):
    name = "portal.notifications"

    def ready(self) -> None:
        from portal.notifications.news import note_events
        from portal.partners import audit

        audit.recorded.connect(note_events)
