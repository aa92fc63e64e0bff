"""The JSON acknowledgment, in and out."""

import json
from typing import Any

from acknowledgments.givens import NOTHING, Given
from acknowledgments.json_format import reading as json_reading
from acknowledgments.json_format import writing as json_writing
from acknowledgments.models import Acknowledgment
from acknowledgments.submission import submit
from portal.orders.models import Order
from portal.partners.actors import Actor


def submit_json(
    order: Order, data: Any, *, by: Actor, remarks: list[str] | None = None, given: Given = NOTHING
) -> Acknowledgment:
    answer = json_reading.read_answer(data, order, remarks=remarks)
    return submit(order, given.added_to(answer), revision=order.revision, by=by, remarks=remarks)


def export_json(acknowledgment: Acknowledgment) -> bytes:
    return json.dumps(json_writing.write_answer(acknowledgment), indent=2, ensure_ascii=False).encode() + b"\n"
