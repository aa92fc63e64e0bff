import pytest

from portal.exchange import document_types
from portal.exchange.document_types import DocumentType


@pytest.mark.parametrize("step", [1, -1], ids=["registered first", "supplied first"])
def test_an_upper_app_supplies_a_field_whichever_app_starts_first(monkeypatch, step):
    monkeypatch.setattr(document_types, "DOCUMENT_TYPES", {})
    monkeypatch.setattr(document_types, "_SUPPLIED", {})
    starts = [
        lambda: document_types.register(DocumentType("855", describe=vars)),
        lambda: document_types.supply("855", json_acknowledgment=repr),
    ]
    for start in starts[::step]:
        start()
    assert document_types.DOCUMENT_TYPES["855"] == DocumentType("855", describe=vars, json_acknowledgment=repr)


def test_both_kinds_of_reply_can_give_a_webhook_their_answer():
    kinds = {kind for kind, each in document_types.DOCUMENT_TYPES.items() if each.json_acknowledgment}
    assert kinds == {"855", "865"}
