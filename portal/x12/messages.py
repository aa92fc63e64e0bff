"""Reads an 864: free text from one partner's people to the other's."""

import re
from dataclasses import dataclass

from portal.x12.body import Body

_NAMED_IN_TEXT = re.compile(
    r"\b(?:P\.? ?O\b\.?|PO(?=[0-9])|(?:purchase )?order\b) ?(?:number|no\b\.?|nbr\b\.?)?[ #:]*([A-Z0-9][A-Z0-9_/-]*)",
    re.IGNORECASE,
)
_TEXT_AT = {"MSG": (1,), "NTE": (2,), "MTX": (2, 3)}
# MIT01 is the message's own reference. A short one is a counter, which equals a PO number only by chance.
_SHORTEST_TELLING = 4


@dataclass(frozen=True, slots=True)
class Message:
    """`order_numbers` are stated to be PO numbers. `mentions` look like some, and count only if they are."""

    subject: str
    text: str
    order_numbers: tuple[str, ...] = ()
    mentions: tuple[str, ...] = ()


def read_864(body: Body) -> Message:
    subject = ""
    lines, numbers, mentions = [], [], []
    for segment in body.segments:
        tag = segment[0]
        if tag in ("BMG", "MIT") and (title := segment.at(2)) and title != subject:
            lines += [title] if subject else []
            subject = subject or title
        if tag == "MIT" and len(segment.at(1)) >= _SHORTEST_TELLING:
            mentions.append(segment.at(1))
        elif tag in ("REF", "N9") and segment.at(1) == "PO" and segment.at(2):
            numbers.append(segment.at(2))
        elif tag in _TEXT_AT:
            lines.append(" ".join(filter(None, map(segment.at, _TEXT_AT[tag]))))
    text = "\n".join(lines).strip()
    for found in _NAMED_IN_TEXT.finditer(f"{subject}\n{text}"):
        mentions += [found[1], found[0]]
    return Message(subject, text, tuple(dict.fromkeys(numbers)), tuple(dict.fromkeys(mentions)))
