from django.conf import settings

from portal.core.jobs import periodic
from portal.notifications import alerts, composing, news, promise_reminders, reminders, sending


@periodic(seconds=10, name="portal.site.notifications.tasks.send_mail")
def send_mail() -> None:
    if settings.MAIL_ENABLED:
        news.spread()
        composing.compose_due()
        sending.send_due()


@periodic(seconds=60, name="portal.site.notifications.tasks.remind_of_deadlines")
def remind_of_deadlines() -> None:
    if settings.MAIL_ENABLED:
        reminders.remind()


@periodic(seconds=3600)
def remind_of_promises() -> None:
    if settings.MAIL_ENABLED:
        promise_reminders.remind()


@periodic(seconds=60)
def alert_admins() -> None:
    if settings.MAIL_ENABLED:
        alerts.alert_admins()


@periodic(seconds=3600, name="portal.site.notifications.tasks.forget_old_mail")
def forget_old_mail() -> None:
    sending.forget_old()
