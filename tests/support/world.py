"""The fixed cast of the tests: Millbrook buys from Tindale, and an outsider works for neither."""

from datetime import date
from decimal import Decimal

from django.test import Client

from acknowledgments import submission
from acknowledgments.assessment import assess
from acknowledgments.models import current_acknowledgment
from acknowledgments.values import Action, Answer, LineAnswer, accept_line
from portal.exchange.inbound import inbox
from portal.orders.models import Order
from portal.partners.actors import SYSTEM, Actor
from portal.partners.models import Membership, User
from portal.partners.partnerships import Side, Terms, open_partnership
from tests.support import edi

PASSWORD = "correct horse battery"


def act(status, quantity, ship=None, delivery=None, **more):
    days = [date.fromisoformat(day) if day else None for day in (ship, delivery)]
    return Action(status, Decimal(str(quantity)), *days, **more)


def line(*actions, price=None, **more):
    return LineAnswer(actions, None if price is None else Decimal(price), **more)


class World:
    def __init__(self):
        self.partnership = self.partners("MILLBROOK", "Millbrook Stores", "TINDALE", "Tindale Fasteners")
        self.other_partnership = self.partners("FARAWAY", "Faraway Retail", "ELSEWHERE", "Elsewhere Supply")
        buyer, supplier = self.partnership.buyer, self.partnership.supplier
        self.rep = self.person("Rita Rep", supplier)
        self.colleague = self.person("Colin Colleague", supplier)
        self.read_only = self.person("Reed Reader", supplier, Membership.Role.READ_ONLY)
        self.buyer = self.person("Bea Buyer", buyer)
        self.outsider = self.person("Otto Outsider", self.other_partnership.supplier)
        Membership.objects.create(user=self.outsider, organisation=self.other_partnership.buyer)
        self.admin = User.objects.create_user("ada@example.com", PASSWORD, name="Ada Admin", is_admin=True)

    def partners(self, buyer_id, buyer_name, supplier_id, supplier_name, **more):
        sides = Side("ZZ", buyer_id, buyer_name), Side("ZZ", supplier_id, supplier_name)
        return open_partnership(*sides, Terms(), by=SYSTEM, **more)

    def person(self, name, organisation, role=Membership.Role.MEMBER):
        user = User.objects.create_user(f"{name.split()[0].lower()}@example.com", PASSWORD, name=name)
        Membership.objects.create(user=user, organisation=organisation, role=role)
        return user

    def configure(self, profile="generic", **settings):
        self.partnership.profile_name, self.partnership.settings = profile, settings
        self.partnership.save()
        self.partnership.__dict__.pop("profile", None)

    def actor(self, user):
        return Actor.of(user)

    def client(self, user):
        client = Client()
        client.force_login(user)
        return client

    def ingest(self, content, name="input.edi"):
        """Returns the file's documents."""
        data = content if isinstance(content, bytes) else content.encode()
        return list(inbox.ingest(data, name, channel="test", by=SYSTEM).documents.order_by("position"))

    def order(self, *args, **kwargs):
        """Takes in an 850 built from the arguments, and returns its order."""
        (document,) = self.ingest(edi.order_850(*args, **kwargs))
        assert document.status == "applied", document.reason
        return Order.objects.get(pk=document.thread.partition(":")[2])

    def answer(self, order, *lines, by=None, **header):
        """Answers the first lines as given and accepts the rest. `order` is refreshed."""
        fresh = Order.objects.get(pk=order.pk)
        open_lines = fresh.open_lines()
        answers = {each.key: accept_line(each) for each in open_lines}
        answers |= {each.key: answer for each, answer in zip(open_lines, lines, strict=False)}
        actor = self.actor(by or self.rep)
        acknowledgment = submission.submit(fresh, Answer(answers, **header), revision=fresh.revision, by=actor)
        self.refresh(order)
        return acknowledgment

    def change(self, *segments, **options):
        """Takes in an 860 built from the arguments, and returns its inbound document."""
        (document,) = self.ingest(edi.change_860(*segments, **options))
        return document

    def status(self, order):
        return self.refresh(order).status

    def quantities(self, order):
        return {each.label: each.quantity for each in self.refresh(order).open_lines()}

    def promises(self, order):
        """Each open line's promise in words, by its number."""
        acknowledgment = current_acknowledgment(self.refresh(order))
        return {
            each.line.label: each.summary for each in assess(order.header, order.open_lines(), acknowledgment.answer())
        }

    def refresh(self, order):
        order.refresh_from_db()
        order.__dict__.pop("header", None)
        order.__dict__.pop("asked", None)
        return order
