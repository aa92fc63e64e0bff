"""Reads and submits the console's forms as a browser would."""

from html import unescape
from html.parser import HTMLParser

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags


class _Controls(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name = given.get("name")
        if tag == "input" and name and given.get("type") in ("checkbox", "radio"):
            if "checked" in given:
                self.values.setdefault(name, []).append(given.get("value", "on"))
        elif tag == "input" and name and given.get("type") != "file":
            self.values[name] = [given.get("value", "")]
        elif tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in given or self.select not in self.values):
            self.values[self.select] = [given["value"]]
        elif tag == "textarea":
            self.textarea, self.values[name] = name, [""]

    def handle_data(self, text):
        if self.textarea:
            self.values[self.textarea][0] += text

    def handle_endtag(self, tag):
        self.textarea = None


def controls(response):
    """What the page's forms would send untouched: a list of values for each name."""
    parser = _Controls()
    parser.feed(response.text)
    return parser.values


def submit(client, url, **changes):
    """Opens the page, changes some fields and submits. None unticks a box."""
    sent = controls(client.get(url)) | changes
    return client.post(url, {name: value for name, value in sent.items() if value is not None}, follow=True)


def words(response):
    return " ".join(unescape(strip_tags(response.text)).split())


def upload(content, name="order.edi"):
    return SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())


def settings_url(partnership):
    return reverse("partnership-settings", args=[partnership.pk])
