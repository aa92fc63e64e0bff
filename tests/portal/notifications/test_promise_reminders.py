import time_machine

from changeorders import raising
from changeorders.withdrawing import withdraw_change
from portal.notifications import tasks
from tests.support.world import act, line


def test_reps_hear_once_when_a_promised_date_is_near_and_once_when_it_has_passed(world, post):
    kept, moved = world.order(po="1"), world.order(po="2")
    for order in (kept, moved):
        world.answer(order, line(act("backordered", 100, "2031-02-10")))
    world.answer(moved, line(act("backordered", 100, "2031-06-01")))
    post.run()

    def mail_on(day):
        with time_machine.travel(f"2031-02-{day}T12:00Z", tick=False):
            tasks.remind_of_promises()
            return post.run()

    assert mail_on("06") == {}
    near = ["A promised date is near: PO 1 from Millbrook Stores"]
    assert mail_on("07") == {"rita": near, "colin": near, "reed": near}
    assert "Promised for 10 Feb 2031: 100 EA of HINGE-6." in post.text("rita")
    assert mail_on("10") == {}
    assert mail_on("11")["rita"] == ["A promised date has passed: PO 1 from Millbrook Stores"]
    assert mail_on("12") == mail_on("28") == {}


def test_reps_hear_that_a_change_is_withdrawn(world, post):
    buyer = world.actor(world.buyer)
    change = raising.raise_cancel(world.order(), by=buyer)
    post.run()
    withdraw_change(change, by=buyer)
    assert post.run()["rita"] == ["Change withdrawn: PO 7001 from Millbrook Stores"]
