"""Makes up what people enter in the portal: a rep's answers, and a buyer's decisions and changes."""

from datetime import timedelta
from decimal import Decimal

from acknowledgments.values import Action, LineAnswer
from changeorders.decisions import Decision
from changeorders.raising import Wish
from changeorders.values import LineRequest
from tests.changeorders.one_truth.purchasing import some_day

_ANSWERS = (
    *(["accepted"], ["accepted"], ["dated"], ["dated"], ["short"], ["over"], ["backordered"], ["rejected"], ["onHold"]),
    *(["substituted"], ["accepted", "backordered"], ["accepted", "backordered"], ["accepted", "rejected"]),
    *(["accepted", "dated"], ["accepted", "substituted"], ["dated", "onHold"], ["backordered", "backordered"]),
    ["accepted", "backordered", "rejected"],
)


def answer_for(dice, line, forbidden):
    """`forbidden` are the kinds of part that the buyer's guide has no place for."""
    kinds = dice.choice([each for each in _ANSWERS if len(each) <= line.quantity and not forbidden & set(each)])
    share = max(line.quantity * dice.choice((1, 2, 3)) // 10, Decimal(1))
    sizes = [line.quantity - share * (len(kinds) - 1), *[share] * (len(kinds) - 1)]
    price = dice.choice((None, None, None, line.price + Decimal("0.1"), line.price + 3))
    return LineAnswer(tuple(_part(dice, kind, size) for kind, size in zip(kinds, sizes, strict=True)), price)


def _part(dice, kind, quantity):
    day = some_day(dice)
    days = dice.choice(((day, None), (None, day), (day, day + timedelta(3))))
    return {
        "accepted": Action("accepted", quantity),
        "dated": Action("accepted", quantity, *days),
        "short": Action("accepted", max(quantity - dice.choice((1, 12)), Decimal(1))),
        "over": Action("accepted", quantity + 2),
        "substituted": Action("accepted", quantity, substitute=(("VN", f"ALT{dice.randrange(10**6)}"),)),
        "backordered": Action("backordered", quantity, *days),
        "onHold": Action("onHold", quantity),
        "rejected": Action("rejected", quantity, reason=dice.choice(("outOfStock", "discontinued"))),
    }[kind]


def wish_for(dice, line):
    return dice.choice(
        [
            Wish(quantity=max(line.quantity // 2, Decimal(1))),
            Wish(quantity=line.quantity + 10),
            Wish(price=line.price + Decimal("0.4")),
            dates_for(dice),
        ]
    )


def dates_for(dice):
    day = some_day(dice)
    return dice.choice((Wish(ship=day), Wish(delivery=day), Wish(ship=day, delivery=day + timedelta(2))))


def decision_for(dice, line):
    verdict = dice.choice(("accept", "accept", "accept", "reject", "modify", "cancel"))
    return Decision(verdict, wish_for(dice, line) if verdict == "modify" else Wish())


def added_line(number):
    ids = (("VN", f"EXTRA{number}"),)
    return LineRequest("AI", number, Decimal(8), None, "EA", Decimal(5), "", ids, f"Article {number}", exact=True)
