"""Files within the size limit that are built to take as much memory as they can. Each is a function that makes it."""

import base64
import gzip
import io
import json
import random
import zipfile

from portal.core import limits
from portal.x12 import allowance
from tests.support import edi

SIZE = limits.FILE_BYTES - 2000
ISA, GS = (row + "~" for row in edi.order_850(sender="STRANGER").split("~")[:2])
EMOJI = "\U0001f600"


def filled(start, unit, end="", size=SIZE):
    start, unit, end = (each.encode() for each in (start, unit, end))
    return start + unit * ((size - len(start) - len(end)) // len(unit)) + end


def orders(*bodies, **envelope):
    """Sound orders from a known buyer, so that they are stored too."""
    return edi.wrap("850", *(edi.order_set(body, po=f"W{n}") for n, body in enumerate(bodies)), **envelope)


def lines_with(*segments):
    """The longest order, with these segments under each line."""
    lines = range(1, limits.ORDER_LINES + 1)
    return [each for line in lines for each in (f"PO1*{line}*10*EA*1.25**VN*ITEM-{line}", *segments)]


def stores(count):
    return "SDQ*EA*92" + "".join(f"*{store:02}*10" for store in range(count))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method, compresslevel=1) as archive:
        for number, content in enumerate(members):
            archive.writestr(str(number), content)
    return packed.getvalue()


def wide_messages(count):
    return edi.wrap("810", *[[f"MSG*{EMOJI}" + "a" * 99_000]] * count, sender="STRANGER").encode()


def one_emoji():
    return edi.wrap("810", [f"MSG*{EMOJI}"], *[["MSG*" + "a" * 99_000]] * 525, sender="STRANGER").encode()


def many_interchanges():
    one = ISA + GS + "ST*810*0001~MSG*" + "a" * 820 + "~SE*3*0001~GE*1*1~IEA*1*1~"
    return (one.replace("GE*1*1~IEA*1*1", "GE*1*{0}~IEA*1*{0}".format(GS.split("*")[6])) * 50_000).encode()


def change(**fields):
    return json.dumps({"changeOrders": [fields]}, ensure_ascii=False, separators=(",", ":")).encode()


MAIL = 'MIME-Version: 1.0\nContent-Type: multipart/mixed; boundary="b"\n\n'
SHAPES = {
    "X12: nothing but ST": lambda: filled(ISA + GS, "ST~"),
    "X12: empty sets": lambda: filled(ISA + GS, "ST*850*1~SE*2*1~"),
    "X12: empty groups": lambda: filled(ISA, "GS~GE~"),
    "X12: empty interchanges": lambda: filled("", "ISA*********261214***00401*1*0*P*>~IEA*0*1~"),
    "X12: TA1s": lambda: filled(ISA, "TA1*11*11*11*11*11*11*11*11*11*11~"),
    "X12: stray segments": lambda: filled(ISA + GS, "N1~"),
    "X12: false starts": lambda: filled("", "ISA*"),
    "X12: one set of short segments": lambda: filled(ISA + GS + "ST*850*1~", "N1~"),
    "X12: one segment of short elements": lambda: filled(ISA + GS + f"ST*850*1~MSG*{EMOJI}", "*ab"),
    "X12: one set with an emoji": lambda: filled(ISA + GS + f"ST*850*1~MSG*{EMOJI}~", "MSG*" + "a" * 200 + "~"),
    "X12: an emoji in every set": lambda: wide_messages(525),
    "X12: one emoji": one_emoji,
    "X12: an emoji and NULs": lambda: filled(ISA + EMOJI, "\0"),
    "X12: an emoji outside the envelope": lambda: filled(f"{ISA}IEA*0*1~ {EMOJI}", "a", " "),
    "X12: the most sets": lambda: edi.wrap(
        "810", *[["MSG*" + "a" * 220]] * allowance.MOST_SETS, sender="STRANGER"
    ).encode(),
    "X12: the most interchanges": many_interchanges,
    "X12: orders with the most elements": lambda: orders(*[lines_with(*[stores(10)] * 2, stores(3))] * 2).encode(),
    "X12: orders with the most segments": lambda: orders(*[lines_with(*["N1*ST*AB*92*12"] * 8)] * 2).encode(),
    "X12: orders with the most text": lambda: orders(*[lines_with(*["MSG*" + "é" * 255] * 3)] * 3).encode("cp1252"),
    "JSON: nested lists": lambda: filled("[", "[" * 60 + "]" * 60 + ",", "1]"),
    "JSON: the most values": lambda: change(
        orderLineItem=[{f"K{n}x{k}": f"{n:034}" for k in range(49)} for n in range(20_000)]
    ),
    "JSON: the most numbers": lambda: filled(
        '{"changeOrders":[{"a":' + "[" * 60, "1.5,", "1" + "]" * 60 + "}]}", 4 * 10**6
    ),
    "JSON: the most documents": lambda: filled('{"changeOrders":[', "{},", "{}]}", 890_000),
    "JSON: long texts": lambda: change(a=["\\ud83d" + "a" * 990_000] * 50).replace(b"\\\\ud83d", b"\\ud83d\\ude00"),
    "JSON: an emoji": lambda: filled(f'["{EMOJI}",', '"' + "a" * 99_000 + '",', "1]\n"),
    "XML: attributes": lambda: ("<a " + "".join(f'b{n}="" ' for n in range(4_000_000)) + "/>").encode(),
    "XML: names in a long namespace": lambda: (
        f'<a xmlns="{"u" * 9000}">' + "".join(f"<b{n}/>" for n in range(900_000)) + "</a>"
    ).encode(),
    "XML: the most elements": lambda: filled(
        "<ChangeOrder>", "<a><b><c>" + "x" * 135 + "</c></b></a>", "</ChangeOrder>", 52 * 10**6
    ),
    "XML: long texts": lambda: filled("<ChangeOrder>", "<a>&#x1F600;" + "x" * 990_000 + "</a>", "</ChangeOrder>"),
    "XML: one comment": lambda: filled("<a><!--", "x", "--></a>"),
    "gzip: a gigabyte of zeros": lambda: gzip.compress(bytes(2**24)) * 64,
    "gzip: a file with one emoji": lambda: gzip.compress(one_emoji(), 1),
    "zip: bombs in a zip": lambda: zipped([gzip.compress(bytes(SIZE), 1)] * 100),
    "zip: empty members": lambda: zipped([b""] * 500_000, zipfile.ZIP_STORED),
    "zip: the most members": lambda: zipped(edi.order_850(po=f"Z{n}", sender="STRANGER") for n in range(10_000)),
    "zip: stored, in a stored zip": lambda: zipped(
        [zipped([one_emoji(), b"x"], zipfile.ZIP_STORED)], zipfile.ZIP_STORED
    ),
    "mail: empty lines": lambda: filled(MAIL, "\n"),
    "mail: empty parts": lambda: filled(MAIL, "--b\n\n", size=900_000),
    "mail: the largest attachment": lambda: (
        f"{MAIL}--b\nContent-Type: application/zip\nContent-Transfer-Encoding: base64\n\n".encode()
        + base64.encodebytes(zipped([random.Random(1).randbytes(14 * 2**20), wide_messages(250)]))
        + b"--b--\n"
    ),
}
