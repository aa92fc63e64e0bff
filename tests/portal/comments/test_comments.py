import pytest

from portal.comments import posting
from tests.portal.buyers.reading import numbers, words
from tests.support import edi


def say(world, user, order, text, line=""):
    return world.client(user).post(f"/orders/{order.pk}/comments/", {"text": text, "line": line}, follow=True)


def unread(world, user):
    return numbers(world.client(user).get("/orders/?show=unread"))


def test_both_sides_see_a_comment_on_a_line_and_it_is_on_the_timeline(world):
    order = world.order()
    say(world, world.buyer, order, "Are these <b>zinc</b>?", line=2)
    for user in (world.rep, world.buyer):
        page = world.client(user).get(order.get_absolute_url())
        assert "Line 2 · BRACE-3 Are these <b>zinc</b>?" in words(page)
        assert "Commented on line 2" in words(page)
        assert "<b>zinc" not in page.text


def test_a_comment_is_unread_for_each_other_person_until_they_open_the_order(world):
    order = world.order()
    world.order(po="QUIET")
    say(world, world.buyer, order, "Hello")
    people = (world.buyer, world.rep, world.colleague, world.outsider)
    assert [unread(world, user) for user in people] == [[], ["7001"], ["7001"], []]
    rep = world.client(world.rep)
    assert "PO 7001 New comment" in words(rep.get("/orders/"))

    assert "Comments 1 new" in words(rep.get(order.get_absolute_url()))
    assert "Comments 1 new" not in words(rep.get(order.get_absolute_url()))
    assert [unread(world, user) for user in people] == [[], [], ["7001"], []]


def test_a_comment_made_while_the_page_is_drawn_stays_unread(world):
    order, buyer = world.order(), world.actor(world.buyer)
    first = posting.add_comment(order, "One", by=buyer)
    posting.add_comment(order, "Two", by=buyer)
    assert posting.mark_read(world.actor(world.rep), order, first.pk) == {first.pk}
    assert unread(world, world.rep) == ["7001"]


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (" \r\n", "", "The comment is empty"),
        ("x" * 2001, "", "has 2,001 characters, and the limit is 2,000"),
        ("Hello", "3", "has no such line"),
        ("Hello", "-1", "has no such line"),
    ],
    ids=["empty", "long", "unknown line", "no number"],
)
def test_a_bad_comment_is_refused_with_the_reason(world, text, line, message):
    order = world.order()
    assert message in words(say(world, world.rep, order, text, line))
    assert not order.comments.exists()


def test_a_comment_links_to_the_page_that_has_its_line(world):
    order = world.order(edi.many_lines(101))
    assert 'href="?page=2#line-101"' in say(world, world.rep, order, "Last one", line=101).text
    assert 'id="line-101"' in world.client(world.rep).get(f"{order.get_absolute_url()}?page=2").text


def test_a_long_conversation_shows_its_end_and_offers_the_rest(world):
    order, rep = world.order(), world.actor(world.rep)
    for n in range(51):
        posting.add_comment(order, f"Remark {n}.", by=rep)
    client = world.client(world.buyer)
    latest = words(client.get(order.get_absolute_url()))
    assert "Show earlier comments" in latest
    assert "Remark 50." in latest
    assert "Remark 0." not in latest
    assert "Remark 0." in words(client.get(f"{order.get_absolute_url()}?comments=all"))
