"""Finds each interchange in a text and cuts it into segments by its own delimiters."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from portal.x12.allowance import LONGEST_SEGMENT
from portal.x12.segments import Delimiters, Segment

BLANK = " \t\r\n\x00\x1a\ufeff"
_WRAP = r"[\r\n]*"
_ISA = re.compile(rf"I{_WRAP}S{_WRAP}A{_WRAP}([^A-Za-z0-9 \r\n])")
_AFTER_ISA = re.compile(r"\s*(?:GS|TA1|IEA)[^A-Za-z0-9]")
_TERMINATOR = re.compile(r"[\r\n ]{0,6}([^A-Za-z0-9\r\n ])")
_LINE = re.compile(r"[\r\n ]*([^\r\n]{0,200})")
_LINE_END = re.compile(r"[\r\n]")
_LONGEST_ISA = 300
_CHUNK = 1 << 20
# A text with this many false starts in a row holds no further interchange.
_MOST_FALSE_STARTS = 200_000


@dataclass(frozen=True, slots=True)
class Span:
    """Where one interchange lies in the text."""

    header: Segment
    delimiters: Delimiters
    start: int
    body: int
    end: int


def find_interchanges(text: str) -> Iterator[Span]:
    opening = _next_opening(text, 0)
    while opening:
        header, delimiters, start, body = opening
        opening = _next_opening(text, body)
        limit = opening[2] if opening else len(text)
        trailer = _trailer(delimiters.element, delimiters.segment).search(text, body - 1, limit)
        yield Span(header, delimiters, start, body, trailer.end() if trailer else limit)


def without_nul(text: str) -> str:
    """No database stores NUL in text. As padding it becomes a space; as a delimiter, a private character."""
    if "\0" not in text:
        return text
    delimits = any("\0" in str(span.delimiters) for span in find_interchanges(text))
    return text.replace("\0", "\ue000" if delimits else " ")


def has_isa(text: str) -> bool:
    """Whether something at least starts like an ISA."""
    return bool(_ISA.search(text))


def segments_of(text: str, span: Span) -> Iterator[list[str]]:
    """The segments after the ISA, unsplit, in batches that keep a huge file's memory flat."""
    terminator = span.delimiters.segment
    at = span.body
    while at < span.end:
        end = _batch_end(text, terminator, at + _CHUNK, span.end)
        chunk = text[at:end]
        chunk = chunk.replace("\r", "\n") if terminator == "\n" else chunk.replace("\r", "").replace("\n", "")
        stripped = [part.strip(BLANK) for part in chunk.split(terminator)]
        yield [raw for raw in stripped if raw]
        at = end


def is_wrapped(text: str, span: Span) -> bool:
    """Whether line breaks fall inside segments, as they do in a file cut to a fixed width."""
    if span.delimiters.segment == "\n":
        return False
    inside = _break_inside(span.delimiters.segment)
    return bool(inside.search(text, span.start, min(span.end, span.start + 400) - 2))


def _batch_end(text: str, terminator: str, target: int, limit: int) -> int:
    if target >= limit:
        return limit
    # A segment that runs on past this is cut, and is still too long for any reader to take it.
    limit = min(limit, target + 2 * LONGEST_SEGMENT)
    if terminator == "\n":
        found = _LINE_END.search(text, target, limit)
        return found.end() if found else limit
    return text.find(terminator, target, limit) + 1 or limit


def _next_opening(text: str, at: int) -> tuple[Segment, Delimiters, int, int] | None:
    for match in islice(_ISA.finditer(text, at), _MOST_FALSE_STARTS):
        if short := _opening_without_isa16(text, match):
            return short
        if head := _isa_pattern(match[1]).match(text, match.end(), match.end() + _LONGEST_ISA):
            separator = match[1]
            header = Segment(["ISA", *_LINE_END.sub("", head[0]).split(separator)])
            # "VISA*..." inside a segment must not open an interchange.
            stands_alone = not text[max(match.start() - 1, 0) : match.start()].strip(BLANK)
            if (stands_alone or (len(header.at(1)) <= 2 and len(header.at(3)) <= 2)) and _looks_like_isa(header):
                component, terminator, body = _closing(text, head.end())
                if terminator == separator:
                    continue
                header[16] = component
                repetition = header.at(11) if not header.at(11).isalnum() else ""
                delimiters = Delimiters(separator, component, terminator, repetition[:1])
                return header, delimiters, match.start(), body
    return None


def _opening_without_isa16(text: str, start: re.Match[str]) -> tuple[Segment, Delimiters, int, int] | None:
    """An ISA that ends at its usage flag, or lacks the separator between that and ISA16."""
    separator = start[1]
    found = _short_isa_pattern(separator).match(text, start.end(), start.end() + _LONGEST_ISA)
    if not found:
        return None
    header = Segment(["ISA", *_LINE_END.sub("", found["elements"]).split(separator), ""])
    if not _looks_like_isa(header):
        return None
    marks = found["marks"]
    ends_line = bool(found["line_end"])
    # One mark before a line's end is the terminator if the next line ends with it too.
    following = _LINE.match(text, found.end())
    if ends_line and len(marks) < 2 and not (marks and following and marks in following[1]):
        marks += "\n"
    if not marks:
        return None
    repetition = header.at(11) if not header.at(11).isalnum() else ""
    return header, Delimiters(separator, marks[:-1], marks[-1], repetition[:1]), start.start(), found.end()


def _looks_like_isa(header: Segment) -> bool:
    signs = (
        header.at(9).isdigit() and len(header.at(9)) in (6, 8),
        header.at(12).isdigit() and header.at(12).startswith("00"),
        header.at(13).isdigit(),
        header.at(14) in ("0", "1"),
        header.at(15).upper() in ("P", "T", "I"),
    )
    return sum(signs) >= 3


def _closing(text: str, at: int) -> tuple[str, str, int]:
    """ISA16, the segment terminator, and where the next segment starts.

    ISA16 is often a control byte that an editor has dropped, which leaves the terminator in
    its place.
    """
    if text[at : at + 1] in "\r\n" and _AFTER_ISA.match(text, at):
        return "", "\n", at + 1
    while text[at : at + 1] in ("\r", "\n"):
        at += 1
    first = text[at : at + 1]
    if found := _TERMINATOR.match(text, at + 1):
        return first, found[1], found.end()
    line = _LINE.match(text, at + 1)
    following = line[1].rstrip(" ") if line else ""
    on_same_line = text[at + 1 : at + 2].isalnum()
    if first and not first.isalnum() and first != " " and (on_same_line or following.endswith(first)):
        return "", first, at + 1
    return first, "\n", at + 2


@lru_cache(maxsize=64)
def _isa_pattern(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf"(?:[^{mark}]*+{mark}){{15}}")


@lru_cache(maxsize=64)
def _short_isa_pattern(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(
        rf"(?P<elements>(?:[^{mark}]*+{mark}){{14}}[PTIpti])(?P<marks>[^A-Za-z0-9 \r\n{mark}]{{0,2}})"
        rf" *(?P<line_end>[\r\n]*)(?=(?:GS|TA1|IEA){mark})"
    )


@lru_cache(maxsize=64)
def _trailer(separator: str, terminator: str) -> re.Pattern[str]:
    end = r"\r\n" if terminator == "\n" else re.escape(terminator)
    rest = rf"[^{end}]*" if terminator == "\n" else rf"(?:[^{end}]{{0,40}}[{end}]|[^\r\n]*)"
    return re.compile(rf"[{end}][ \t\r\n\x00]{{0,200}}+I{_WRAP}E{_WRAP}A{_WRAP}{re.escape(separator)}{rest}")


@lru_cache(maxsize=64)
def _break_inside(terminator: str) -> re.Pattern[str]:
    return re.compile(rf"[^{re.escape(terminator)}\r\n ][\r\n]")
