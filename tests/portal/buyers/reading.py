"""Reads pages and exports as a user would."""

import csv
import html
import io
import re
from datetime import UTC, datetime, timedelta

import time_machine

from tests.support.forms import markup_of

# A Monday.
START = datetime(2031, 3, 3, 9, tzinfo=UTC)
WANTED = ("CUR*BY*USD", "DTM*002*20310401")


def at(days=0, hours=0):
    return time_machine.travel(START + timedelta(days=days, hours=hours), tick=False)


def words(markup):
    markup = markup if isinstance(markup, str) else markup.text
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def figures(response):
    """Each headline figure's text, and where it leads."""
    found = {}
    for name, body in re.findall(r"<dt>(.*?)</dt><dd[^>]*>(.*?)<small>", markup_of(response)):
        link = re.search(r'href="(.*?)"', body)
        found[name] = (words(body), html.unescape(link[1]) if link else None)
    return found


def shown(response):
    return {name: text for name, (text, _) in figures(response).items()}


def numbers(response):
    """The PO numbers that head the rows of its tables."""
    assert response.status_code == 200
    return re.findall(r'<a class="nowrap" href="/orders/\d+/">PO ([^<]+)</a>', markup_of(response))


def csv_rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
