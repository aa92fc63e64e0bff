"""A person who uses a running server over HTTP."""

import re

import httpx

_CSRF = "t" * 32


class Visitor(httpx.Client):
    def __init__(self, url, cookies=None):
        super().__init__(
            base_url=url,
            cookies={"csrftoken": _CSRF, **(cookies or {})},
            headers={"X-CSRFToken": _CSRF},
            timeout=120,
            trust_env=False,
            # Plain HTTP only; loading the certificates would cost more than the requests.
            verify=False,
            # A server that was restarted has closed whatever was kept.
            limits=httpx.Limits(max_keepalive_connections=0),
        )

    def upload(self, content, name="orders.edi"):
        return self.post("/upload/", files={"file": (name, content)})

    def review(self, order_id):
        """Accepts every line of the order's draft, and returns the address and the form that submit it."""
        draft = self.get(f"/orders/{order_id}/answer/").headers["Location"]
        page = self.post(f"{draft}all/", data={"do": "accept", "revision": 1}, follow_redirects=True)
        page.raise_for_status()
        return f"{draft}submit/", {"version": re.search(r'name="version" value="(\d+)"', page.text)[1]}

    def accept(self, order_id):
        address, form = self.review(order_id)
        assert self.post(address, data=form).headers["Location"] == f"/orders/{order_id}/"
