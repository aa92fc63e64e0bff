"""Compares the buyer's system with what the portal shows: the order's JSON, and the text of its PDF."""

import io
import re
from collections import Counter
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from pypdf import PdfReader

from tests.changeorders.one_truth.order_book import (
    ACCEPTED,
    BACKORDERED,
    ON_HOLD,
    Part,
    Promise,
    Wanted,
    unit_price,
)


def open_lines(shown):
    return {line["lineId"]: line for line in shown["lines"] if not line["cancelled"]}


def deliveries(shown):
    found = {number: _promise(line).deliveries(_wanted(line)) for number, line in open_lines(shown).items()}
    return {number: each for number, each in found.items() if each}


def check_promises(buyer, shown):
    assert deliveries(shown) == buyer.deliveries, "the portal and the buyer's system expect different goods"
    assert (shown["confirmedTotal"] or "0.00") == str(_total(buyer)), "the portal has another confirmed total"


def check_order(buyer, shown, but):
    """`but` are the lines that were decided or changed in the portal, which the buyer's system never saw."""
    lines = open_lines(shown)
    assert lines.keys() - but == buyer.order.lines.keys() - but, "the portal has other open lines"
    for number in lines.keys() & buyer.order.lines.keys():
        ours, theirs = lines[number], buyer.order.lines[number]
        stores = {store["id"]: int(store["quantity"]) for store in ours["stores"]}
        assert stores == theirs.stores, f"line {number} has other stores"
        for name in ("stores", "schedules"):
            adds_up = sum(int(part["quantity"]) for part in ours[name]) == int(ours["quantity"])
            assert not ours[name] or ours[f"{name}AddUp"] is adds_up, f"the {name} of line {number} are marked wrongly"
        if number not in but:
            wanted, asked = _wanted(ours), buyer.order.wanted(number)
            assert (wanted.ship, wanted.delivery, wanted.schedules) == (asked.ship, asked.delivery, asked.schedules)
            figures = _item(ours["productIds"]), int(ours["quantity"]), ours["unit"], _price(ours["unitPrice"], ours)
            assert figures == (theirs.item, theirs.quantity, theirs.unit, theirs.price), f"line {number} differs"


def check_pdf(buyer, content):
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())
    _, *pieces = re.split(r"Article (\d+)", text)
    rows = dict(zip(pieces[::2], pieces[1::2], strict=True))
    assert buyer.deliveries.keys() <= rows.keys(), f"the PDF lacks a line: {text}"
    for number, row in rows.items():
        printed, expected = Counter(), Counter()
        for quantity, word in re.findall(rf"(\d[\d,]*) ({ACCEPTED}|substituted|{BACKORDERED}|{ON_HOLD})", row):
            printed[word.replace("substituted", ACCEPTED)] += int(quantity.replace(",", ""))
        for (status, item, ship, delivery, _, _), quantity in buyer.deliveries.get(number, {}).items():
            expected[status] += quantity
            day = delivery or ship
            facts = [item, f"{_cents(buyer.promises[number].value):,}", *([f"{day.day} {day:%b %Y}"] if day else [])]
            assert all(fact in row for fact in facts), f"the PDF's line {number} lacks one of {facts}: {row}"
        assert printed == expected, f"the PDF's line {number} has other quantities: {row}"
        if expected and (line := buyer.order.lines.get(number)):
            assert all(store in row for store in line.stores), f"the PDF's line {number} lacks a store: {row}"
            if any(split and sum(split.values()) != line.quantity for split in (line.stores, line.schedules)):
                is_confirmed = expected[ACCEPTED] + expected[BACKORDERED] == line.quantity
                assert not is_confirmed or re.search("adds? up", row), f"the PDF's split is not marked: {row}"
    assert f"Confirmed {_total(buyer):,}" in text, f"the PDF has another total than {_total(buyer)}: {text}"


def _promise(line):
    parts = (
        Part(
            action["status"].replace("onHold", ON_HOLD),
            int(action["quantity"]),
            _item(action["substitute"] or line["productIds"]),
            _day(action["scheduledShipDate"]),
            _day(action["estimatedDeliveryDate"]),
        )
        for action in line["actions"]
    )
    price = next((action["unitPrice"] for action in line["actions"]), 0)
    return Promise(_price(price, line), line["unit"], tuple(parts))


def _wanted(line):
    schedules = sorted((_day(each["date"]), int(each["quantity"])) for each in line["schedules"])
    if schedules:
        return Wanted(delivery=schedules[-1][0], schedules=tuple(schedules))
    return Wanted(_day(line["requestedShipDate"]), _day(line["requestedDeliveryDate"]))


def _price(figure, line):
    return unit_price(figure, line["priceBasis"], line["unit"])


def _item(ids):
    return next(each["value"] for each in ids if each["type"] == "VN")


def _day(text):
    return date.fromisoformat(text) if text else None


def _total(buyer):
    return _cents(sum(promise.value for promise in buyer.promises.values()))


def _cents(amount):
    return (Decimal(amount.numerator) / amount.denominator).quantize(Decimal("0.01"), ROUND_HALF_UP)
