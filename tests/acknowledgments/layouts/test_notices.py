"""An answer that has no review still says what the buyer's system is not told."""

import pytest
from django.core.management import call_command

from acknowledgments.answer_files import submit_file
from portal.core.errors import Refusal
from tests.acknowledgments.layouts.profiles import use_layout
from tests.portal.api.callers import Caller
from tests.support.world import act, line

NO_DATES = "This buyer's system has no place for your ship dates. The buyer sees that only in the portal and the PDF."
DATED = "Line,Action,Quantity,Ship date\n1,Accept,100,2031-02-03\n2,Accept,40,\n"


@pytest.mark.parametrize(("options", "said"), [(["--ship-date", "2031-02-03"], f"{NO_DATES}\n"), ([], "")])
def test_the_command_names_a_date_that_is_not_sent(world, capsys, options, said):
    use_layout(world)
    world.order()
    call_command("acknowledge", "7001", "--accept-all", *options)
    printed = capsys.readouterr()
    assert printed.err == said
    assert printed.out.startswith("ISA*")


def test_the_command_names_a_revision_that_is_not_sent(world, capsys, tmp_path):
    use_layout(world, lines_when={"line.outcome": ["changed", "rejected"]})
    world.answer(world.order(), line(act("rejected", 100, reason="outOfStock")))
    sheet = tmp_path / "answer.csv"
    sheet.write_text("Line,Action,Quantity\n1,Accept,100\n2,Reject,40\n")
    call_command("acknowledge", "7001", "--file", str(sheet))
    assert "is not told your new answer to line 1, and may still hold the earlier one" in capsys.readouterr().err


def test_the_api_has_the_notices_in_its_remarks(world):
    use_layout(world)
    order, supplier = world.order(), Caller(world.partnership.supplier)
    path = f"orders/{order.pk}/acknowledgment"
    assert supplier.post(path, DATED, content_type="text/csv").json()["remarks"] == [NO_DATES]
    assert supplier.post(path, supplier.get(path).json()).json()["remarks"] == [NO_DATES]


def test_a_refused_answer_has_no_notices(world):
    use_layout(world)
    remarks = []
    with pytest.raises(Refusal):
        submit_file(world.order(), DATED.encode(), "answer.csv", by=world.actor(world.buyer), remarks=remarks)
    assert remarks == []
