"""Markup, template syntax and X12 delimiters in every name, description and note."""

import io
import re
from decimal import Decimal

import pytest
import time_machine
from django.core import mail
from django.db import transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from acknowledgments.pdf import confirmations
from acknowledgments.ship_from import save_default
from changeorders import raising
from changeorders.replying import replies
from portal.api import tokens
from portal.comments import nudges, posting
from portal.exchange.models import OutboundDocument
from portal.notifications import composing, tasks
from portal.partners.actors import SYSTEM
from portal.partners.models import Membership, Organisation, User
from portal.partners.users import accounts, invitations
from tests.permissions.table import ROLES, Scene, all_routes
from tests.portal.partners.steps import path_in
from tests.security.crawling import Page, crawl
from tests.support import edi, needs
from tests.support.world import act, line

HOSTILE = """<script>a</script>'" onx="({{1|add:1}})!{%x%}*~^"""
# What the template syntax would come to, if it ran.
EVALUATED = "(2)!"
# For places that take no more than 22 characters.
SHORT = '"><script>*~{%x%}'
# These would have the server reach for a folder or a host of that name.
UNSENT = ("transport",)


def from_buyer(document):
    """Under other delimiters, so that the usual ones can stand in its text: at "@" and, shorter, at "#"."""
    return document.translate(str.maketrans("*~>", "|\x1c\x1f")).replace("@", HOSTILE).replace("#", SHORT)


def receive(world, po, **envelope):
    header = ["REF*DP*#*@", "PER*BD*@", "FOB*PP*OR*@", "N9*ZZ*#", "MSG*@", "N1*ST*@", "N3*@*@", "N4*#*OH*45414"]
    lines = ["PO1*1*100*EA*2.5**VN*@", "PID*F****@", "PO1*2*40*CA*18.4**VN*#", "PID*F****@"]
    return world.ingest(from_buyer(edi.order_850(lines, header, po=po, **envelope)), f"{HOSTILE}.edi")[0]


def rename_everyone(world):
    Organisation.objects.update(name=HOSTILE)
    User.objects.update(name=HOSTILE)
    for each in (world.rep, world.buyer, world.admin, world.partnership):
        each.refresh_from_db()


class Story:
    """Orders in every state, between people and companies who all have the hostile name."""

    def __init__(self, world):
        rename_everyone(world)
        Membership.objects.filter(user=world.rep).update(role=Membership.Role.LEAD)
        self.world, rep, buyer = world, world.actor(world.rep), world.actor(world.buyer)
        supplier = world.partnership.supplier
        tokens.make(supplier, HOSTILE, by=rep)
        save_default(supplier, {"name": HOSTILE, "addressLine1": HOSTILE, "city": SHORT, "countryCode": "US"}, by=rep)
        self.invitation = path_in(invitations.invite("new@example.com", supplier, "member", by=rep).link)
        receive(world, "STRANGER", sender="UNKNOWN")
        self.waiting, self.answered, changed, pending = (self._order(po) for po in ("#", "B", "C", "D"))
        posting.add_comment(self.waiting, HOSTILE, line_key=1, by=buyer)
        nudges.nudge(self.waiting, HOSTILE, by=buyer)
        parts = act("backordered", 60, "2031-01-01", note=HOSTILE), act("rejected", 40, note=HOSTILE)
        substitute = act("accepted", 40, substitute=(("VN", "OTHER"),), note=HOSTILE)
        self.acknowledgment = world.answer(self.answered, line(*parts), line(substitute), note=HOSTILE)
        for order in (changed, pending):
            world.answer(order)
        change = edi.change_860("N9*ZZ*#", "MSG*@", "POC*3*AI*5*5*EA*1**VN*@", "PID*F****@", po="C")
        world.ingest(from_buyer(change))
        self.change = replies.reject(changed, by=rep, note=HOSTILE)
        wish = raising.edit_line(pending.open_lines()[0], raising.Wish(quantity=Decimal(7)))
        raising.raise_change(pending, [wish], raising.Wish(), HOSTILE, by=buyer)

    def _order(self, po):
        document = receive(self.world, po)
        assert document.status == "applied", document.reason
        return self.world.partnership.orders.get(pk=document.thread.partition(":")[2])


@pytest.fixture
def story(world, settings):
    settings.MAIL_ENABLED = True
    return Story(world)


def check(address, response, page):
    assert response.status_code < 500, address
    if page:
        assert page.active == [], address
        assert EVALUATED not in response.text, address
        # The content security policy would silently drop these.
        assert not re.search(r"<style|<[^<>]+ style=", response.text), address
    elif response.status_code == 200 and not response["Content-Type"].startswith("application/json"):
        assert response["Content-Disposition"].startswith("attachment"), address


def test_every_page_that_links_and_forms_lead_to_shows_it_as_text(story, world):
    showing = set()
    for user in (world.rep, world.buyer, world.admin, None):
        client = world.client(user) if user else Client()
        for route, address, response, page in crawl(client, ["/", story.invitation], HOSTILE, UNSENT):
            check(address, response, page)
            if page and page.words.count(HOSTILE):
                showing.add(route)
    expected = {"rep-home", "draft", "draft-review", "order", "change", "decide", "buyer-home", "backorders"}
    expected |= {"inbound", "outbound", "partnership", "people", "person", "audit-log", "api-tokens", "invitation"}
    assert expected <= showing


def test_so_does_every_route_of_the_permission_table(world):
    """It has the fragments, and the pages that nothing links to."""
    rename_everyone(world)
    receive(world, "LISTED")
    clients, checked = {role: world.client(getattr(world, role)) for role in ("rep", "buyer", "admin")}, 0
    for route in all_routes():
        role = next((role for role in clients if route.expected[ROLES.index(role)] == 200), None)
        if role and not route.send and not route.name.startswith(UNSENT):
            with transaction.atomic():
                scene = Scene(world)
                address = reverse(route.name, args=route.args(scene))
                response = getattr(clients[role], route.method.lower())(address, route.data(scene), follow=True)
                check(address, response, Page(response.text) if "text/html" in response["Content-Type"] else None)
                checked += 1
                transaction.set_rollback(True)
    assert checked > 60


def test_the_check_finds_text_that_was_not_escaped():
    assert Page(f"<p>{HOSTILE}</p>").active == ["<script>"]
    assert Page(f'<a title="{HOSTILE.replace("<", "")}">').active


def test_the_pdf_prints_it(story):
    needs.pango()
    pages = PdfReader(io.BytesIO(confirmations.make(story.acknowledgment.pk))).pages
    text = re.sub(r"\s", "", "".join(page.extract_text() for page in pages))
    # Both companies, the rep, two descriptions, three notes on lines and one on the order.
    assert text.count(HOSTILE.replace(" ", "")) >= 9
    assert EVALUATED not in text


def test_mail_carries_it_as_text(story, world):
    accounts.start_reset(world.rep, by=SYSTEM)
    with time_machine.travel(timezone.now() + composing.QUIET):
        tasks.send_mail()
    assert {"new@example.com", world.rep.email, world.buyer.email} <= {message.to[0] for message in mail.outbox}
    for message in mail.outbox:
        assert EVALUATED not in message.message().as_string()
        assert HOSTILE in message.body or "Reset your" in message.subject
        assert "&lt;" not in message.subject + message.body
        for html, _ in message.alternatives:
            assert (Page(html).active, HOSTILE in Page(html).words) == ([], True)


def test_a_line_break_in_a_name_adds_no_mail_header(world, settings, mailoutbox):
    settings.MAIL_ENABLED = True
    world.partnership.supplier.name = "Tindale\r\nBcc: spy@example.com"
    invitations.invite("new@example.com", world.partnership.supplier, "member", by=SYSTEM)
    assert (mailoutbox[0].recipients(), mailoutbox[0].message()["Bcc"]) == (["new@example.com"], None)


def test_edi_that_carries_it_is_still_well_formed(story):
    sent = OutboundDocument.objects.exclude(kind="TA1")
    assert {"855", "865", "997"} <= {document.kind for document in sent}
    assert [edi.grammar_errors(document) for document in sent] == [[]] * len(sent)
    assert "({{1" in edi.text_of(story.acknowledgment.document)


@pytest.mark.parametrize("text", ["a*b>c^d~SE*2*0001~", "a\nIEA*1*1\x1cb", "a＊b～c＞d"])
@pytest.mark.parametrize("kind", ["855", "865"])
def test_delimiters_in_a_note_or_name_add_no_segment_and_no_element(world, kind, text):
    def shape(po, words):
        rep, order = world.actor(world.rep), world.order(po=po, version="005010")
        party = {"name": words, "addressLine1": words, "city": words, "countryCode": "US"}
        save_default(world.partnership.supplier, party, by=rep)
        document = world.answer(order, line(act("backordered", 100, "2031-01-01", note=words)), note=words).document
        if kind == "865":
            world.ingest(edi.change_860("POC*1*CA*80*80*EA", po=po, version="005010"))
            document = replies.reject(order, by=rep, note=words).reply
        rows = edi.segments(document)
        assert any(value.startswith("note a") for row in rows for value in row)
        assert not re.search("[>^\n\x1c]", "".join(value for row in rows[1:] for value in row))
        return [(row[0], len(row)) for row in rows]

    # Each line of a note has a text segment of its own.
    plain = "\n".join("ab" for _ in text.splitlines())
    assert shape("HOSTILE", f"note {text}") == shape("PLAIN", f"note {plain}")
