"""What a rep does to drafts, and what the pages then say."""

import html
import re

from django.utils.html import strip_tags

from acknowledgments.drafting import drafts
from acknowledgments.drafting.entries import entry_from
from acknowledgments.drafting.subjects import Question
from portal.exchange.models import OutboundDocument
from tests.support import edi


def draft_line(world, order, user, key, answer):
    actor = world.actor(user)
    draft = drafts.open_draft(Question(world.refresh(order)), by=actor)
    drafts.put_entries(draft, {key: entry_from(answer, Question(order).line(key))}, by=actor)
    return draft


def drafted(world, order):
    """Each line of the order's draft in words; empty where it has no valid answer."""
    draft = order.drafts.filter(closed_at=None).first()
    states = drafts.states(draft, Question(world.refresh(order))) if draft else []
    return [state.answered.summary if state.answered else "" for state in states]


def sent(order):
    return [edi.acks(each) for each in OutboundDocument.objects.filter(thread=order.thread, kind="855").order_by("pk")]


def words(response):
    return " ".join(html.unescape(strip_tags(response.content.decode().replace("<", " <"))).split())


def ticked(response, name):
    """The values that the page's form would send."""
    return re.findall(rf'name="{name}"\s+value="([^"]+)"[^>]*\schecked', response.content.decode())


def raise_quantity(world, order):
    """The buyer changes line 1 from 100 to 120."""
    (document,) = world.ingest(edi.change_860("POC*1*QI*120**EA*2.5**VN*HINGE-6", po=order.number))
    assert document.status == "applied", document.reason
    world.refresh(order)
