"""Drives the answer form as a browser does, without one."""

import html
import re

from django.urls import reverse

from acknowledgments.models import Draft


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def markup_of(response):
    """The HTML as if its templates were not wrapped: single spaces, and none beside a tag."""
    return re.sub(r" ?([<>]) ?", r"\1", " ".join(response.text.split()))


def value_of(markup, name):
    return re.search(rf'name="{name}"\s+value="([^"]*)"', markup)[1]


class AnswerPage:
    """Remembers each row's hidden fields as the page last showed them."""

    def __init__(self, world, user, url):
        self.client = world.client(user)
        response = self.client.get(url, follow=True)
        self.draft = Draft.objects.get(pk=response.request["PATH_INFO"].split("/")[2])
        self.load()

    def url(self, name, *more):
        return reverse(name, args=[self.draft.pk, *more])

    def load(self, **query):
        self.page = self.client.get(self.url("draft"), query)
        found = re.findall(r'<form id="line-(\d+)"(.*?)</form>', markup_of(self.page))
        self.rows = {int(key): markup for key, markup in found}
        return self.page

    def save(self, key, part=0, do=None, price=None, **fields):
        row = self.rows[key]
        data = {
            name: value_of(row, name) for name in ("version", "revision", "parts", "theirs") if f'name="{name}"' in row
        }
        data |= {f"{part}-{name}": value for name, value in fields.items()}
        data |= {name: value for name, value in (("do", do), ("price", price)) if value is not None}
        response = self.client.post(self.url("draft-line", key), data, headers={"HX-Request": "true"})
        if response.status_code == 200:
            self.rows[key] = markup_of(response).partition("</form>")[0]
        return response

    def parts(self, key):
        """Each part's choice and quantity, as the row shows them."""
        row = self.rows[key]
        choices = dict(re.findall(r'name="(\d+)-choice" value="(\w+)" checked', row))
        return [(choices.get(at), amount) for at, amount in re.findall(r'name="(\d+)-quantity" value="([^"]*)"', row)]

    def on_all(self, do, **fields):
        seen = {name: value_of(self.page.text, name) for name in ("seen", "revision")}
        return self.client.post(self.url("draft-all"), {"do": do, **seen, **fields}, follow=True)

    def review(self):
        return self.client.get(self.url("draft-review"))

    def submit(self, review=None):
        version = value_of((review or self.review()).text, "version")
        return self.client.post(self.url("draft-submit"), {"version": version}, follow=True)
