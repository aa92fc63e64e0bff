"""Larkfield's desk: backorders of several ages, a conversation, a nudge, and the mail that came of it all."""

from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from acknowledgments import submission
from acknowledgments.values import Action, Answer, LineAnswer, accept_line
from portal.buyers import totals
from portal.comments import nudges, posting
from portal.demo import cast
from portal.demo.stage import Stage
from portal.notifications import composing, news, reminders, sending
from portal.notifications.models import Frequency, Notice, Preference
from portal.orders.models import Order
from portal.partners.models import User

_PAINT, _LIGHTING = (
    next(trade for trade in cast.TRADES if trade.supplier is company) for company in (cast.MARLOWE, cast.VESPERLY)
)


def play(stage: Stage) -> None:
    _backorder(stage, _PAINT, days_ago=23, hours_to_answer=31, wait_days=20)
    _backorder(stage, _LIGHTING, days_ago=12, hours_to_answer=2, wait_days=17)
    order = _backorder(stage, cast.MAIN, days_ago=2, hours_to_answer=3, wait_days=26)
    Preference.objects.create(user=User.objects.get(name="Sam Okafor"), frequency=Frequency.DIGEST)
    news.spread()
    # Weeks of history in one message would show nothing that a real one does.
    Notice.objects.filter(at__lt=stage.now - timedelta(hours=8)).delete()
    _talk(stage, order)
    totals.catch_up()


def _backorder(stage: Stage, trade: cast.Trade, days_ago: int, hours_to_answer: int, wait_days: int) -> Order:
    """Half of the first line comes later. The paint supplier raises a price too."""
    with stage.at(days_ago * 24):
        order = stage.order(trade, trade.supplier.goods[:4])
    with stage.at(days_ago * 24 - hours_to_answer):
        ship, later = (timezone.localdate() + timedelta(days=days) for days in (4, wait_days))
        first, second, *_ = lines = order.open_lines()
        answers = {line.key: accept_line(line, ship) for line in lines}
        half = first.quantity // 2
        rest = Action("backordered", first.quantity - half, later, reason="outOfStock")
        answers[first.key] = LineAnswer((Action("accepted", half, ship), rest))
        if trade is _PAINT:
            answers[second.key] = LineAnswer(answers[second.key].actions, price=Decimal("23.90"))
        submission.submit(order, Answer(answers), revision=order.revision, by=stage.person(trade.supplier))
    return order


def _talk(stage: Stage, order: Order) -> None:
    buyer = stage.person(cast.LARKFIELD)
    rep = stage.person(cast.TINDALE)
    with stage.at(0.9):
        _post_mail()
    with stage.at(0.8):
        question = "Can the second half come any sooner? These bolts are in next month's flyer."
        posting.add_comment(order, question, line_key=1, by=buyer)
        slow = Order.objects.filter(partnership=stage.partnerships[_PAINT.po_prefix], respond_by__lt=timezone.now())
        if overdue := slow.order_by("respond_by").first():
            nudges.nudge(overdue, "We are booking dock times for next week. Can you confirm today?", by=buyer)
    with stage.at(0.75):
        _post_mail()
    with stage.at(0.4):
        reply = "The plater has promised us an earlier batch. I will know by Thursday, and will revise our answer."
        posting.add_comment(order, reply, line_key=1, by=rep)
    with stage.at(0.35):
        _post_mail()
        reminders.remind()
    with stage.at(0.3):
        _post_mail()


def _post_mail() -> None:
    news.spread()
    composing.compose_due()
    sending.send_due()
