"""Notices text that was read in the wrong encoding: a file that is not Unicode does not name its code page."""

import re

from portal.core.errors import Refusal
from portal.x12.decoding import Decoded

# What Western text does not look like, and text in another code page does when it is read as Windows-1252.
_GARBLED = re.compile(
    r"""
    # A control code, or a character that trade documents in Western languages hardly use.
      [\x80-\x9fƒ†‡ˆ‰Šš‹›Žž˜¤¦¨¬¯¸Ÿ¶ÐðÞþÝý]
    # Three accented letters in a row, as a Cyrillic or Greek word gives.
    | [À-ÿ]{3}
    # An accented capital or a low quotation mark straight after a small letter, as DOS's "Café" gives.
    | [a-zà-ÿ] [À-ÖØ-Þ‚]
    # A symbol inside a word, as the Polish "Wrocław" gives.
    | [A-Za-z] [“”„•¡¢£¥§©±³¹¼½¾¿×÷] [a-zà-ÿ]
    # The two bytes of an accented letter in UTF-8, read one by one.
    | Ã [\xa0-\xbf]
    """,
    re.VERBOSE,
)


def is_garbled(text: str, encoding: str) -> bool:
    return "\ufffd" in text or bool(encoding == "cp1252" and _GARBLED.search(text))


def legible_text(decoded: Decoded) -> str:
    """For JSON and XML, which should be Unicode. Western text in Windows-1252 is let through."""
    text = decoded.text
    if decoded.encoding == "cp1252" and (found := _GARBLED.search(text)):
        line = text.count("\n", 0, found.start()) + 1
        around = " ".join(text[max(found.start() - 15, 0) : found.end() + 15].split())
        raise Refusal(f"Line {line} of the file reads {around!r}, so its encoding is not clear. Save it as UTF-8.")
    return text
