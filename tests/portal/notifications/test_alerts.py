"""What admins are mailed when work is stuck."""

import shutil

import pytest
from django.utils import timezone

from portal.exchange import transport_setup
from portal.exchange.outbound import dispatch
from portal.notifications import tasks
from portal.notifications.models import Frequency, Message, Notice, Preference
from tests.portal.buyers.reading import at

UNDELIVERED = "Ackline needs attention: 1 undelivered document"


@pytest.fixture
def blocked(world, post, settings, tmp_path):
    """A 997 that could not be written, because a file stands where the outgoing folder should be."""
    settings.FOLDER_ROOTS = [tmp_path]
    transport_setup.configure(world.partnership, "folder", by=world.actor(world.admin), outgoing_folder="out")
    shutil.rmtree(tmp_path / "out", ignore_errors=True)
    (tmp_path / "out").touch()
    with at(0):
        world.order()
        dispatch.deliver(world.partnership.pk)
        post.run()
    return tmp_path / "out"


def admins_mail(post, days, hours):
    with at(days, hours):
        return post.run(alerts=True).get("ada", [])


def test_only_admins_hear_of_a_failing_delivery_within_the_hour_and_with_its_cause(world, post, blocked):
    assert admins_mail(post, 0, 0.2) == []
    with at(0, 0.3):
        assert post.run(alerts=True) == {"ada": [UNDELIVERED]}
    for kind in ("plain", "html"):
        assert "Could not write to out" in post.text("ada", kind)
        assert f"http://testserver/partnerships/{world.partnership.pk}/transport/" in post.text("ada", kind)


def test_the_same_trouble_is_told_once_a_day_until_it_is_mended(world, post, blocked):
    assert admins_mail(post, 0, 0.3) == [UNDELIVERED]
    assert admins_mail(post, 0, 23) == []
    assert admins_mail(post, 1, 0.4) == [UNDELIVERED]
    blocked.unlink()
    blocked.mkdir()
    with at(2):
        dispatch.deliver(world.partnership.pk)
    assert admins_mail(post, 2, 1) == []


def test_new_trouble_beside_the_old_is_told_within_the_hour_but_not_minute_by_minute(world, post, blocked):
    with at(0, 0.1):
        world.ingest(b"not EDI")
    assert admins_mail(post, 0, 0.3) == [UNDELIVERED]
    assert admins_mail(post, 0, 0.5) == []
    assert admins_mail(post, 0, 0.9) == ["Ackline needs attention: 1 held document, 1 undelivered document"]


def test_alerts_do_not_pile_up_while_the_mail_server_is_down(post, blocked):
    post.close()
    for hours in (1, 2, 30):
        admins_mail(post, 0, hours)
    assert Message.objects.filter(is_alert=True).count() == 1


def test_an_alert_neither_waits_for_the_digest_nor_takes_its_place(world, post, blocked):
    Preference.objects.create(user=world.admin, frequency=Frequency.DIGEST, digest_hour=10)
    with at(0):
        Notice.objects.create(
            user=world.admin, topic="no-receipt", partnership=world.partnership, text="…", at=timezone.now()
        )
    alert, digest = admins_mail(post, 0, 2)
    assert alert == UNDELIVERED
    assert digest.startswith("Daily digest")


def test_nothing_is_saved_up_where_there_is_no_mail_server(blocked, settings):
    settings.MAIL_ENABLED = False
    with at(1):
        tasks.alert_admins()
    assert not Message.objects.filter(is_alert=True).exists()
