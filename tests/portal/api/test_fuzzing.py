"""Schemathesis calls every operation with requests made from the schema, valid and not.

ACKLINE_TEST_FUZZ_EXAMPLES makes the run longer.
"""

import os

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from portal.api.models import Token
from tests.acknowledgments.json_format.messages import action, item
from tests.support import edi
from tests.support.world import act, line

EXAMPLES = int(os.environ.get("ACKLINE_TEST_FUZZ_EXAMPLES", "4"))


@pytest.fixture
def schema(real_ids):
    # As in Django's own test client: the end of a request must not close the test's connection.
    # That client connects these again, so this comes after the fixtures that use it.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", WSGIHandler())
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


@pytest.fixture
def real_ids(world, buyer):
    """For each operation, ids that lead past its 404 and its check of the order's status."""
    changed, excepted = world.order(po="CHANGED"), world.order()
    world.answer(changed)
    world.ingest(edi.change_860("POC*1*QI*150**EA", po="CHANGED"))
    document = world.answer(excepted, line(act("backordered", 100))).document
    ids = {"order_id": excepted.pk, "document_id": document.pk, "file_id": buyer.upload("ISA").json()["id"]}
    ids["hold_id"] = str(world.ingest(edi.order_850(["PO1*1*many*EA"], po="HELD"))[0].pk)
    Token.objects.filter(pk=buyer.token.pk).update(settles=True)
    on_change = {"order_id": changed.pk, "change_id": changed.changes.get().pk}
    return lambda path: on_change if "change" in path else {name: ids[name] for name in ids if name in path}


def aimed(body):
    """Makes a random answer one to the real order, so that its terms reach the 855's writer."""
    message = body.get("message", body) if isinstance(body, dict) else None
    if not isinstance(message, dict) or "purchaseOrderNumber" not in message:
        return body
    first = next(iter(message["lineItems"]), None) if isinstance(message.get("lineItems"), list) else None
    kept = ("productAttributes", "carrierDetails", "allowances", "charges")
    extras = {key: first[key] for key in kept if key in first} if isinstance(first, dict) else {}
    lines = [item(1, action("accepted", 100), **extras), item(2, action("accepted", 40))]
    return message | {"purchaseOrderNumber": edi.PO, "lineItems": lines}


def test_no_request_brings_a_server_error_or_a_response_outside_the_schema(schema, real_ids, buyer, supplier):
    statuses = set()
    for result in schema.get_all_operations():
        operation = result.ok()
        caller = supplier if operation.path.endswith(("acknowledgment", "reply")) else buyer
        for mode in GenerationMode:
            statuses |= fuzz(operation, mode, caller, real_ids(operation.path))
    assert {200, 201, 404, 422} <= statuses


def fuzz(operation, mode, caller, ids):
    statuses = set()

    @settings(max_examples=EXAMPLES)
    @given(operation.as_strategy(generation_mode=mode), st.integers(0, 3))
    def call(case, aim):
        if aim != 1:
            case.path_parameters = dict(ids)
        if aim in (0, 2):
            case.body, case.query = aimed(case.body), case.query if aim else {}
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {caller.secret}"})
            transaction.set_rollback(True)
        statuses.add(response.status_code)
        checks = [not_a_server_error, status_code_conformance, response_schema_conformance]
        case.validate_response(response, checks=checks)

    if mode == GenerationMode.POSITIVE or ids or operation.query or operation.body:
        call()
    return statuses
