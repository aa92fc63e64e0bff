"""Notices text that was read in the wrong encoding: a file that is not Unicode does not name its code page."""

import re
from contextlib import suppress
from dataclasses import replace

from portal.core.errors import Refusal
from portal.x12.decoding import Decoded, decode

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
# The places where Western text has a character outside ASCII. Two-byte characters, read byte by byte, seldom fit them.
_WESTERN = re.compile(
    r"""
    # A word in small letters or in capitals, with a plain letter in it. Two letters are too few to tell by.
      (?<![^\W\d_]) (?=[À-ÿŒœ]{0,2}[A-Za-z]) (?:[A-ZÀ-ÖØ-ÞŒ]?[a-zß-öø-ÿœ]{2,}|[A-ZÀ-ÖØ-ßŒ]{3,}) (?![^\W\d_])
    | \b (?:[àèéêåøÀÈÉÅØ] | [Oo]ù | [Llçd]à | Ça | ça | [Ssp]í | [Éé]l | [Ppst]å | [Ää]r | [Jjh][áà] | [Ss]ó | [Öö]l) \b
    # An apostrophe, a dash, and quotation marks in pairs.
    | (?<=[A-Za-z0-9à-ÿ]) [’´–—] (?=[A-Za-z0-9à-ÿ\ ]|$)
    | (?<![^\s]) [–—•·«»] (?!\S)
    | (?<![^\s(]) [“„‘«] (?=[^“„‘«]{3,}?[”“’»](?:[\s.,;:!?)]|$))
    | (?<=[\w.!?]{2}) [”“’»…®™] (?=[\s.,;:!?)]|$)
    | (?<![^\s]) [¿¡] (?=[A-Za-zÀ-ÿ][a-zà-ÿ])
    # A sign that belongs to a number.
    | (?<=[0-9]) \ ? [°ºª²³¼½¾×µ€£¢”]
    | (?<![^\W_]) [€£¥±Øø§×] (?=\ ?[0-9])
    | (?<!\S) [¼½¾] (?=\ |in\b|["”])
    | (?<=[mNn]) [²³º°] (?![^\W\d_])
    """,
    re.VERBOSE,
)
_EAST_ASIAN = ("gb18030", "cp932", "cp950", "cp949", "euc_jp")
_LONE_FOREIGN_WORD = re.compile(r"(?<!\w)(?<![0-9] )[\u0100-\u07ff]+(?!\w)|[,;\t|][\xa8-\u07ff]+(?![^,;\t|\r\n])")
_VALUE = re.compile(r'[^"<>\n]+')
_MOST_BY_CHANCE = 4
# The encoding of a file that is as likely to be Chinese as UTF-8.
_UNSURE = "utf-8 or gb2312"


def decode_typed(data: bytes) -> Decoded:
    """As `decode`, for files that people save in their own country's code page."""
    if data.isascii() and b"\x1b$B" in data:
        with suppress(UnicodeDecodeError):
            return Decoded(data.decode("iso2022_jp_ext"), "iso2022_jp", marked=False)
    decoded = decode(data)
    if decoded.encoding != "utf-8" or decoded.marked or data.isascii():
        return decoded
    # A few Chinese characters can be valid UTF-8 by chance: the word for thanks reads as two Cyrillic letters.
    is_short = len(data) - len(decoded.text) <= _MOST_BY_CHANCE
    if is_short and _LONE_FOREIGN_WORD.search(decoded.text) and _reads_as(data, "gb2312"):
        return replace(decoded, encoding=_UNSURE)
    return decoded


def is_garbled(text: str, encoding: str) -> bool:
    if text.isascii():
        return False
    if encoding == "cp1252":
        return bool(_GARBLED.search(text)) or _is_east_asian(text)
    return encoding == _UNSURE or "\ufffd" in text


def _is_east_asian(text: str) -> bool:
    """Not plainly Western, and its bytes are whole characters in a Chinese, Japanese or Korean code page."""
    if text.isascii() or _WESTERN.sub("", text).isascii():
        return False
    data = text.encode("cp1252", "replace")
    return any(_reads_as(data, encoding) for encoding in _EAST_ASIAN)


def _reads_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def legible_text(decoded: Decoded) -> str:
    """For JSON and XML, which should be Unicode. Western text in Windows-1252 is let through."""
    text = decoded.text
    if decoded.encoding != "cp1252":
        return text
    east_asian = (value for value in _VALUE.finditer(text) if _is_east_asian(value[0]))
    if found := _GARBLED.search(text) or next(east_asian, None):
        line = text.count("\n", 0, found.start()) + 1
        around = " ".join(text[max(found.start() - 15, 0) : found.start() + 18].split())
        raise Refusal(f"Line {line} of the file reads {around!r}, so its encoding is not clear. Save it as UTF-8.")
    return text
