"""Systems that call the API, each with a token of its own."""

import itertools
import json

from django.test import Client

from portal.api import tokens
from portal.partners.actors import SYSTEM

_numbers = itertools.count(1)


class Caller:
    def __init__(self, organisation, name=None, **options):
        self.token, self.secret = tokens.make(organisation, name or f"System {next(_numbers)}", by=SYSTEM, **options)
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}", query)

    def post(self, path, body="", key=None, content_type="application/json", **more):
        content = body if isinstance(body, str | bytes) else json.dumps(body)
        headers = {"Idempotency-Key": key} if key else {}
        return self.client.post(f"/api/v1/{path}", content, content_type, headers=headers, **more)

    def upload(self, content, **more):
        return self.post("documents", content, content_type="application/edi-x12", **more)


def refusal(response):
    return response.status_code, " ".join(response.json()["errors"])
