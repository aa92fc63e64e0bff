"""Plays the demo's scenes through the real services, each at its own moment in the past."""

import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from itertools import count
from zoneinfo import ZoneInfo

import time_machine
from django.utils import timezone

from acknowledgments import submission
from acknowledgments.rules import forbidden_choices
from acknowledgments.values import Action, Answer, LineAnswer, accept_line
from portal.demo import cast, documents
from portal.demo.cast import Company, Item, Trade
from portal.exchange.inbound import inbox
from portal.orders.models import Order
from portal.orders.requested import request_for
from portal.orders.values import OrderLine
from portal.partners.actors import SYSTEM, Actor
from portal.partners.models import Membership, Organisation, Partnership, User
from portal.partners.partnerships import Side, Terms, open_partnership
from portal.x12.writer import Row

_ZONE = "America/New_York"


class Stage:
    def __init__(self) -> None:
        self.now = timezone.now()
        self.random = random.Random(855)
        self._numbers = count(310)
        self.partnerships: dict[str, Partnership] = {}
        self._actors: dict[str, Actor] = {}
        with self.at(24 * 120):
            self._open()

    @contextmanager
    def at(self, hours_ago: float) -> Iterator[None]:
        with time_machine.travel(self.now - timedelta(hours=hours_ago)):
            yield

    def person(self, company: Company) -> Actor:
        return self._actors[company.name]

    def send(self, trade: Trade, kind: str, rows: Sequence[Row]) -> None:
        name = f"{trade.buyer.isa_id.lower()}-{kind}-{timezone.now():%m%d-%H%M}.edi"
        inbox.ingest(documents.envelope(trade, kind, rows), name, channel="demo", by=SYSTEM)

    def order(self, trade: Trade, items: Sequence[Item] = (), conditions: str = "Y") -> Order:
        goods = trade.supplier.goods
        items = items or self.random.sample(goods, self.random.randint(2, min(6, len(goods))))
        lines = [(item, item.lot * self.random.randint(1, 5)) for item in items]
        number = f"{trade.po_prefix}{next(self._numbers)}"
        today = timezone.localdate(timezone=ZoneInfo(_ZONE))
        self.send(trade, "850", documents.order_rows(trade, number, lines, today, conditions))
        return Order.objects.get(number=number)

    def answer(self, trade: Trade, order: Order, trouble: float | None = None) -> None:
        share = trade.trouble if trouble is None else trouble
        order = Order.objects.get(pk=order.pk)
        lines = {line.key: self._line_answer(order, line, self.random.random() < share) for line in order.open_lines()}
        answer = Answer(lines, f"SO-{order.pk + 20400}")
        submission.submit(order, answer, revision=order.revision, by=self.person(trade.supplier))

    def _line_answer(self, order: Order, line: OrderLine, troubled: bool) -> LineAnswer:
        today = timezone.localdate()
        request = request_for(order.header, line)
        ship = today + timedelta(days=4)
        later = today + timedelta(days=self.random.randint(18, 45))
        plain = accept_line(line, ship, ship + timedelta(days=3))
        if not troubled:
            return plain
        accepted = plain.actions[0]
        half = line.quantity // 2
        rest = Action("backordered", line.quantity - half, later, reason="outOfStock")
        options = [
            LineAnswer((replace(accepted, quantity=half), rest)),
            LineAnswer((replace(rest, quantity=line.quantity),)),
            LineAnswer((Action("rejected", line.quantity, reason="outOfStock"),)),
            LineAnswer(plain.actions, price=round((line.price or 0) * Decimal("1.06"), 2)),
            LineAnswer((replace(accepted, substitute=(("VN", f"{line.item}B"),), note="Same size, new packaging."),)),
            accept_line(line, later, later + timedelta(days=3)),
        ]
        forbidden = forbidden_choices(request, order.partnership.profile)
        return self.random.choice([each for each in options if not any(a.choice in forbidden for a in each.actions)])

    def _open(self) -> None:
        for trade in cast.TRADES:
            terms = Terms.checked(trade.profile, {**trade.settings, "time_zone": _ZONE})
            buyer, supplier = (Side("ZZ", side.isa_id, side.name) for side in (trade.buyer, trade.supplier))
            self.partnerships[trade.po_prefix] = open_partnership(buyer, supplier, terms, by=SYSTEM)
        User.objects.create_user(cast.ADMIN[1], name=cast.ADMIN[0], is_admin=True, time_zone=_ZONE)
        for name, email, company in cast.PEOPLE:
            user = User.objects.create_user(email, name=name, time_zone=_ZONE)
            role = Membership.Role.MEMBER if company.name in self._actors else Membership.Role.LEAD
            Membership.objects.create(user=user, organisation=Organisation.objects.get(name=company.name), role=role)
            self._actors.setdefault(company.name, Actor.of(user))
