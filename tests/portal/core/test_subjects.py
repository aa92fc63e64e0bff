import pytest

from portal.core.subjects import ORDER, order_id_in, split_subject, subject_of


def test_a_subject_is_written_as_it_is_stored():
    assert subject_of(ORDER, 12) == "order:12"


@pytest.mark.parametrize(
    ("subject", "parts"),
    [("order:12", ("order", 12)), ("sign-in", ("sign-in", None)), ("profile:x", ("profile", None)), ("", ("", None))],
)
def test_a_subject_is_split_into_its_kind_and_id(subject, parts):
    assert split_subject(subject) == parts


@pytest.mark.parametrize(("subject", "order_id"), [("order:12", 12), ("file:12", None), ("order:", None), ("", None)])
def test_only_an_orders_subject_gives_an_order_id(subject, order_id):
    assert order_id_in(subject) == order_id
