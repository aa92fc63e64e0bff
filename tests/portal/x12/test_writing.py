from datetime import UTC, datetime
from decimal import Decimal

import pytest

from portal.x12 import values
from portal.x12.writer import Envelope, Prose, Style, message_rows, reply_version, write_document
from tests.support import edi

ENVELOPE = Envelope(("ZZ", "TINDALE"), ("01", "123"), "TIN", "MILL", "T", datetime(2027, 1, 2, 3, 4, tzinfo=UTC), 7, 8)


def written(*rows, **style):
    return write_document("855", rows, ENVELOPE, Style(**style)).decode()


@pytest.mark.parametrize(("version", "isa11"), [("004010", "U"), ("004020", "^"), ("006040", "^")])
def test_isa_has_106_characters_and_the_versions_own_eleventh_element(version, isa11):
    isa = written(version=version).partition("\n")[0]
    assert (len(isa), isa.split("*")[11:13]) == (106, [isa11, version[:5]])


def test_prose_cannot_break_out_of_its_element():
    text = written(("MSG", Prose("5*3~ACK*IA>\r\nnaïve ^ 日本 \x1d")), version="005010")
    assert edi.segments(text, "MSG", "ACK") == [["MSG", "5x3-ACKxIA) naive RiBen"]]


def test_identifier_with_a_delimiter_is_kept_and_the_delimiter_gives_way():
    text = written(("REF", "ZZ", "A*B~C"))
    assert edi.segments(text, "REF") == [["REF", "ZZ", "A*B~C"]]
    assert text[3] != "*"


def test_long_note_is_wrapped_and_loses_no_word():
    note = " ".join(f"größe{number}" for number in range(200))
    lines = [row[1] for row in edi.segments(written(*message_rows(note, "004010")), "MSG")]
    assert " ".join(lines) == note.replace("öß", "oss")
    assert max(map(len, lines)) <= 264


@pytest.mark.parametrize(
    ("received", "reply"),
    [
        ("004010VICS", "004010VICS"),
        ("005010X357", "005010"),
        ("003040", "004010"),
        ("008010", "004010"),
        ("", "004010"),
    ],
)
def test_reply_is_in_the_version_received_where_that_is_one_we_write(received, reply):
    assert reply_version(received) == reply


def test_hash_total_drops_signs_and_points_and_keeps_ten_digits():
    assert values.hash_total(["1.5", "-20"]) == 35
    assert values.hash_total(["9999999999", "3"]) == 2


@pytest.mark.parametrize(("number", "text"), [("12.50", "12.5"), ("1E+3", "1000"), ("100", "100"), ("0.00", "0")])
def test_number_is_written_plainly(number, text):
    assert values.write_number(Decimal(number)) == text


@pytest.mark.parametrize(
    ("basis", "unit", "divisor"), [("HP", "EA", 100), ("PD", "EA", 12), ("PD", "DZ", 1), ("TE", "EA", 1)]
)
def test_price_basis_divides_unless_the_unit_already_does(basis, unit, divisor):
    assert values.price_divisor(basis, unit) == divisor
