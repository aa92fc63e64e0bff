"""Submits an answer that comes as a file."""

from acknowledgments.givens import NOTHING, Given
from acknowledgments.json_answers import submit_json
from acknowledgments.models import Acknowledgment
from acknowledgments.sheets.submitting import submit_sheet
from portal.core.json_input import read_json, without_leading_comments
from portal.exchange.sources import require_size
from portal.orders import lifecycle
from portal.orders.models import Order
from portal.partners.actors import Actor
from portal.x12.decoding import decode


def submit_file(
    order: Order, data: bytes, name: str, *, by: Actor, remarks: list[str] | None = None, given: Given = NOTHING
) -> Acknowledgment:
    """What the file says that is not sent is added to `remarks`, for the caller to show."""
    require_size(len(data))
    lifecycle.require(lifecycle.Move.ANSWER, order.standing)
    if _is_json(data, name):
        return submit_json(order, read_json(data), by=by, remarks=remarks, given=given)
    return submit_sheet(order, data, name, by=by, remarks=remarks, given=given)


def _is_json(data: bytes, name: str) -> bool:
    suffix = name.rpartition(".")[2].casefold()
    starts_as_json = decode(without_leading_comments(data[:16_384])).text.lstrip("\ufeff \t\r\n").startswith(("{", "["))
    return suffix == "json" or (starts_as_json and suffix not in ("csv", "tsv", "xlsx"))
