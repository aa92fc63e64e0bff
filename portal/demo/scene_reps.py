"""A rep's day: orders to accept in bulk, an item that many of them share, and items with a past."""

from datetime import timedelta

from django.utils import timezone

from acknowledgments import submission
from acknowledgments.drafting import drafts
from acknowledgments.drafting.entries import entry_from
from acknowledgments.drafting.subjects import Question
from acknowledgments.values import Action, Answer, LineAnswer, accept_line, reject_line
from changeorders import decisions
from portal.demo import cast
from portal.demo.cast import Item
from portal.demo.stage import Stage
from portal.orders.models import Order
from portal.partners.actors import Actor
from portal.partners.models import User

_WASHER = Item("FW-0800", "Flat washer M8, box of 500", "CA", "7.20", 20)
_LAG_SCREW = Item("LS-3840", "Lag screw 3/8 × 4 in, box of 50", "CA", "21.60", 8)
_TURNBUCKLE = Item("TB-0380", "Turnbuckle 3/8 in, hook and eye", "EA", "4.15", 40)
_LATCH = Item("GL-0400", "Gravity gate latch, zinc", "EA", "5.40", 24)
_POST_BASE = Item("PB-0404", "Post base 4 × 4, adjustable", "EA", "9.80", 30)
_ANCHOR = Item("WA-1250", "Wedge anchor 1/2 × 5 in, box of 25", "CA", "31.00", 12)
_HASP = Item("SH-0450", "Safety hasp 4.5 in, brass", "EA", "3.95", 36)


def play(stage: Stage) -> None:
    _earlier_answers(stage)
    with stage.at(11):
        stage.order(cast.MAIN, [_WASHER, _POST_BASE, _HASP, _LATCH, _LAG_SCREW])
    with stage.at(10):
        stage.order(cast.MARKETPLACE, [_LATCH, _WASHER])
    with stage.at(8):
        stage.order(cast.STRICT, [_WASHER, _TURNBUCKLE], conditions="N")
    for hours, items in ((6, [_WASHER, _LAG_SCREW, _TURNBUCKLE]), (3.5, [_LAG_SCREW, _WASHER]), (2.5, [_TURNBUCKLE])):
        with stage.at(hours):
            stage.order(cast.MAIN, items)
    _colleagues_draft(stage)
    _agreements(stage)


def _earlier_answers(stage: Stage) -> None:
    rep = stage.person(cast.TINDALE)
    with stage.at(100):
        store = stage.order(cast.MAIN, [_POST_BASE, _HASP])
        marketplace = stage.order(cast.MARKETPLACE, [_LATCH, _WASHER])
    with stage.at(97):
        base, hasp = store.open_lines()
        restock = timezone.localdate() + timedelta(days=30)
        _submit(
            store,
            rep,
            LineAnswer((Action("backordered", base.quantity, restock, reason="outOfStock"),)),
            LineAnswer((Action("accepted", hasp.quantity, substitute=(("VN", "SH-0451"),)),)),
        )
        latch, washer = marketplace.open_lines()
        _submit(marketplace, rep, reject_line(latch, "discontinued"), accept_line(washer))


def _agreements(stage: Stage) -> None:
    for hours, days in ((52, 2), (50, 12)):
        with stage.at(hours):
            order = stage.order(cast.MAIN, [_ANCHOR, _WASHER])
        with stage.at(hours - 2):
            anchor, washer = order.open_lines()
            restock = timezone.localdate() + timedelta(days=days + 2)
            late = Action("backordered", anchor.quantity, restock, reason="outOfStock")
            _submit(order, stage.person(cast.TINDALE), LineAnswer((late,)), accept_line(washer))
        with stage.at(hours - 48):
            decisions.decide_all(order, accept=True, by=stage.person(cast.LARKFIELD))


def _submit(order: Order, by: Actor, *lines: LineAnswer) -> None:
    submission.submit(order, Answer(dict(enumerate(lines, 1))), revision=order.revision, by=by)


def _colleagues_draft(stage: Stage) -> None:
    with stage.at(12):
        order = stage.order(cast.MAIN, [_WASHER, _TURNBUCKLE, _LAG_SCREW])
    with stage.at(1):
        colleague = Actor.of(User.objects.get(email=cast.PEOPLE[1][1]))
        line = order.open_lines()[0]
        draft = drafts.open_draft(Question(order), by=colleague)
        drafts.put_entries(draft, {line.key: entry_from(accept_line(line), line)}, by=colleague)
