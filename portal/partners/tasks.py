from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore

from portal.core.jobs import periodic
from portal.partners import rate_limits
from portal.partners.models import User
from portal.partners.users import accounts, two_step


@shared_task
def mail_reset_link(user_id: int) -> None:
    """A task, so that the page takes no longer for an address that has an account."""
    if user := User.objects.filter(pk=user_id, is_active=True).first():
        accounts.mail_reset_link(user)


@periodic(seconds=3600)
def forget_expired() -> None:
    rate_limits.forget_expired()
    SessionStore.clear_expired()


@periodic(seconds=600)
def reseal_two_step() -> None:
    two_step.reseal_all()
