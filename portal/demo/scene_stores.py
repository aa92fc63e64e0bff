"""An order as a chain sends it: stores, schedules, an assortment, two colors of one style and two ship-tos."""

from datetime import date, timedelta

from django.utils import timezone

from portal.demo import cast, documents
from portal.demo.stage import Stage
from portal.x12.values import write_date
from portal.x12.writer import Row


def play(stage: Stage) -> None:
    with stage.at(13):
        today = timezone.localdate()
        *header, _ = documents.order_rows(cast.MAIN, f"{cast.MAIN.po_prefix}900", [], today)
        stage.send(cast.MAIN, "850", [*header, *_gloves(), *_others(today), ("CTT", "5")])


def _gloves() -> list[Row]:
    return [
        ("PO1", "1", "120", "PR", "6.40", "", "VA", "WG-200", "BO", "Tan", "IZ", "L"),
        ("PID", "F", "", "", "", "Leather work glove"),
        ("SDQ", "PR", "92", "0014", "48", "0027", "48", "0031", "24"),
        ("PO1", "2", "60", "PR", "6.40", "", "VA", "WG-200", "BO", "Black", "IZ", "L"),
        ("PID", "F", "", "", "", "Leather work glove"),
        ("SDQ", "PR", "92", "0014", "36", "0031", "24"),
    ]


def _others(today: date) -> list[Row]:
    first, second = (write_date(today + timedelta(days=days)) for days in (12, 40))
    return [
        ("PO1", "3", "400", "EA", "1.85", "", "VN", "JH-0206"),
        ("PID", "F", "", "", "", "Joist hanger 2 x 6"),
        ("SCH", "250", "EA", "", "", "002", first),
        ("SCH", "150", "EA", "", "", "002", second),
        ("PO1", "4", "6", "CA", "118.00", "", "VN", "PD-1000"),
        ("PID", "F", "", "", "", "Padlock counter display"),
        ("SLN", "1", "", "I", "12", "EA", "", "", "", "VN", "PL-0030"),
        ("PID", "F", "", "", "", "Brass padlock 30 mm"),
        ("SLN", "2", "", "I", "8", "EA", "", "", "", "VN", "PL-0050"),
        ("PID", "F", "", "", "", "Brass padlock 50 mm"),
        ("PO1", "5", "20", "EA", "14.50", "", "VN", "GW-0800"),
        ("PID", "F", "", "", "", "Gate wheel 8 in"),
        ("N9", "L1", "NOTE"),
        ("MSG", "For the opening of the new store. Mark each carton NEW STORE."),
        ("N1", "ST", "Larkfield store 42", "92", "0042"),
        ("N3", "18 Orchard Way"),
        ("N4", "Dayton", "OH", "45402", "US"),
    ]
