"""What an order lacks is named in words first, and then by its code."""

import pytest

from acknowledgments.order_gaps import gaps_of
from tests.acknowledgments.layouts.profiles import BAK, use_layout


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("CUR*BY*{order.CUR02}", "the currency (order.CUR02)"),
        ("REF*DP*{order.REF[DP]02}", "the reference “Department” (order.REF[DP]02)"),
        ("REF*ZZ*{order.REF[Q9]02}", "the reference (order.REF[Q9]02)"),
        ("REF*ZZ*{order.N1[ST]02}", "the name of the party “Ship to” (order.N1[ST]02)"),
        ("REF*ZZ*{order.BEG04}", "the release number (order.BEG04)"),
        ({"echo": "N1*SF", "required": True}, "the party “Ship from” (N1*SF)"),
        ({"echo": "FOB", "required": True}, "the freight terms (FOB)"),
    ],
)
def test_a_value_that_the_order_lacks(world, row, named):
    use_layout(world, header=[BAK, row])
    assert gaps_of(world.order()) == [f"This buyer's profile needs {named}, which the order does not have."]


def test_a_product_id_that_a_line_lacks(world):
    use_layout(world, line=["PO1*{line.PO101}*{line.PO102}*{line.PO103}***UP*{line.id[UP]}"])
    assert gaps_of(world.order()) == [
        "Line 2: this buyer's profile needs the product id “UPC” (line.id[UP]), which the line does not have."
    ]


def test_a_value_that_has_no_code_or_does_not_fit(world):
    header = [BAK, "CUR*BY*{order.REF[DP]02}", "REF*ZZ*{order.CUR02:money}"]
    use_layout(world, header=header, tables={"money": {"USD": "D"}})
    misfit, unlisted = gaps_of(world.order(header=["CUR*BY*CAD", "REF*DP*04217"]))
    assert misfit.startswith("The value of the reference “Department” (order.REF[DP]02) ")
    assert unlisted == "This buyer's profile has no code for “CAD” as the currency (order.CUR02)."
