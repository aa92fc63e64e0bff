"""Explains one element of the samples: echoed from the order, given by the rep, computed, or constant."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from acknowledgments.reasons import REASONS
from portal.console.samples import codes
from portal.console.samples.answers import DATE_TYPE_AT, DELIVERY_DATES, PROMISES, SHIP_DATES, Place, is_own_price
from portal.console.samples.questions import Interview
from portal.console.samples.replies import QUALIFIER_AT, Spot
from portal.console.samples.source_words import source_words
from portal.partners.layouts.parsing import MOST_FIELDS, VALUE_LENGTH
from portal.partners.layouts.sources import NAMED, Source, find_source
from portal.x12.definitions.codes import CODES
from portal.x12.definitions.segments import SEGMENTS, element_label
from portal.x12.segments import Segment
from portal.x12.values import hash_total, read_number

# What an element usually holds, the likeliest first. One of these that fits needs no question.
_USUAL = {
    "BAK03": ("order.BEG03",),
    "BAK05": ("order.BEG04?",),
    "BAK07": ("order.BEG06?",),
    "PO101": ("line.PO101?", "line.position"),
    "PO102": ("line.PO102", "line.confirmed", "action.quantity"),
    "PO103": ("line.PO103",),
    "PO104": ("line.price", "line.PO104"),
    "PO105": ("line.PO105?",),
    "ACK02": ("action.quantity",),
    "ACK03": ("line.PO103",),
    "SCH01": ("action.quantity", "line.confirmed", "line.PO102"),
    "SCH02": ("line.PO103",),
    "CTP05": ("line.PO103",),
    "CTT01": ("count.lines",),
    "CTT02": ("sum.ordered", "sum.confirmed"),
    "AMT02": ("sum.value",),
}
# These have no other meaning, so a sample that disagrees has a slip in it, as those of guides often do.
_ALWAYS_USUAL = ("PO101", "PO102", "PO103", "ACK02", "ACK03", "SCH01", "SCH02", "CTT01", "CTT02")
_BUYERS_PARTIES = ("N1*ST", "N1*BT", "N1*BY", "N1*MA", "N1*Z7", "N1*OB", "N1*SO")
_FIRST_ID_AT = {"PO1": 6, "ACK": 7}
_SUPPLIERS_NUMBERS = ("VN", "OQ", "ON", "OR", "ZI")
_SHORTEST_TELLING = 3
SHIP_FROM = {"N102": "name", "N104": "id", "N301": "street", "N401": "city", "N402": "state"}
SHIP_FROM |= {"N403": "postal_code", "N404": "country"}
_OWNERS = {"header": "answer", "summary": "answer", "line": "line", "action": "action"}


@dataclass(frozen=True, slots=True)
class Text:
    """An element as a layout writes it. `otherwise` takes its place while `source` has the value `value`."""

    text: str = ""
    otherwise: str = ""
    source: str = ""
    value: str = ""


@dataclass(slots=True)
class Declarations:
    """What the rows of one draft share."""

    interview: Interview
    tables: dict[str, dict[str, str]] = field(default_factory=dict)
    fields: dict[str, dict[str, Any]] = field(default_factory=dict)
    # For each loop, the qualifiers of the order's segments that it has taken values from.
    donors: dict[str, set[str]] = field(default_factory=dict)

    def looked_up(self, source: str, name: str, table: dict[str, str]) -> str:
        self.tables[name] = table
        return f"{{{source}:{name}}}"


def constant(value: str) -> str:
    return re.sub(r"[*~]", " ", value).replace("{", "{{").replace("}", "}}")


class Element:
    """`seen` are the places where it has a value. `status` names the kind of part that they are limited to."""

    def __init__(
        self, section: str, spot: Spot, position: int, seen: Sequence[tuple[Place, Segment]], status: str = ""
    ) -> None:
        self.section, self.spot, self.position, self.seen = section, spot, position, seen
        self.name = f"{spot.tag}{position:02}"
        self.values = list(dict.fromkeys(segment.at(position) for _, segment in seen))
        self.key = f"{section}-{spot.loop}-{spot.name}-{spot.repeat or ''}-{position}-{status}"
        known = SEGMENTS[spot.tag].elements if spot.tag in SEGMENTS else ()
        self.definition = known[position - 1] if position <= len(known) else None
        self.kind = self.definition.kind if self.definition else "AN"
        self.first = seen[0][1]
        self.loop = spot.loop or spot.name

    @property
    def is_explained(self) -> bool:
        if len(self.values) == 1 or self.kind == "DT" or self._usual():
            return True
        return self.name not in _ALWAYS_USUAL and bool(self._matches())

    def explain(self, declared: Declarations) -> Text:
        if self.kind == "DT":
            return self._date(declared)
        if usual := self._usual():
            # The order's own way of writing an unchanged price, such as 12.50, is kept.
            if usual == "line.price" and self._keeps_zeros():
                return Text("{line.price}", "{line.PO104}", "line.repriced", "no")
            return Text(f"{{{usual}}}")
        is_fixed = len(self.values) == 1
        if is_fixed and (self.position == QUALIFIER_AT.get(self.spot.tag) or self._is_id_type() or self._is_zero()):
            return Text(constant(self.values[0]))
        if self.name in _ALWAYS_USUAL:
            return self._despite_slip(declared)
        matches = self._matches()
        donors = declared.donors.setdefault(self.loop, {self.loop.partition("*")[2]})
        for source in matches:
            if (source.tag, source.position) == (self.spot.tag, self.position) and source.qualifier in donors:
                return Text(f"{{{source.name}}}")
        if is_fixed and self.kind == "ID" and not self._party_part():
            return Text(constant(self.values[0]))
        return self._ask(matches, declared)

    def _despite_slip(self, declared: Declarations) -> Text:
        names = (name for name in _USUAL[self.name] if self.section == "action" or not name.startswith("action."))
        name = next(names, "line.confirmed")
        options = {f"{{{name}}}": f"It is a slip in the sample. {source_words(find_source(name.rstrip('?'), {}))}"}
        options |= {constant(self.values[0]): "It is the same on every reply"} if len(self.values) == 1 else {}
        return Text(declared.interview.ask(self.key, self._question(), options, seen="*".join(self.first)))

    def _fits(self, name: str) -> bool:
        source = find_source(name.rstrip("?"), {})
        if source.scope > ("answer", "line", "action").index(_OWNERS[self.section]):
            return False
        return all(self._is_same(self._value(source, place), each.at(self.position)) for place, each in self.seen)

    def _value(self, source: Source, place: Place) -> str:
        facts = place.facts
        if source.name == "line.position":
            return str(next(at for at, each in enumerate(facts.written, 1) if each is facts.answered))
        if source.name == "sum.ordered" and self.name == "CTT02" and any(facts.quantities):
            return str(hash_total(facts.quantities))
        return facts.get(source) or ""

    def _is_same(self, ours: str, theirs: str) -> bool:
        number = read_number(theirs) if self.kind in ("R", "N0") else None
        return ours == theirs or (number is not None and number == read_number(ours))

    def _keeps_zeros(self) -> bool:
        price, ordered = NAMED["line.price"], find_source("line.PO104", {})
        return any(
            place.facts.get(price) != segment.at(self.position) == place.facts.get(ordered)
            for place, segment in self.seen
        )

    def _usual(self) -> str:
        names = list(_USUAL.get(self.name, ()))
        if self.name == "PO102" and not any(block.parts for place, _ in self.seen for block in place.case.reply.blocks):
            # With no ACK, the line's own quantity is all that can say what is confirmed.
            names.insert(0, "line.confirmed")
        if self.name == "CTP03" and is_own_price(self.first):
            names.append("line.price")
        if kind := self._id_type():
            is_first = self.position == _FIRST_ID_AT[self.spot.tag] + 1
            names += [f"line.id[{kind}]{'' if is_first else '?'}", *(["line.PO101"] if kind == "PL" else [])]
        return next((name for name in names if self._fits(name)), "")

    def _is_id_type(self) -> bool:
        start = _FIRST_ID_AT.get(self.spot.tag, 99)
        return start <= self.position < start + 20 and (self.position - start) % 2 == 0

    def _id_type(self) -> str:
        """For a product id, its type, if that is always the same."""
        start = _FIRST_ID_AT.get(self.spot.tag, 99)
        kinds = {segment.at(self.position - 1) for _, segment in self.seen}
        is_id = start < self.position < start + 20 and not self._is_id_type()
        return kind if is_id and len(kinds) == 1 and re.fullmatch("[A-Z0-9]{2}", kind := min(kinds)) else ""

    def _is_zero(self) -> bool:
        return self.kind == "R" and read_number(self.values[0]) == 0

    def _is_one(self) -> bool:
        return self.values == ["1"]

    def _matches(self) -> list[Source]:
        """The sources that have this value everywhere, the nearest first."""
        place = self.seen[0][0]
        levels = (True, False) if place.line is not None else (False,)
        own = (pair for of_line in levels for pair in place.facts.segments(of_line=of_line).sources())
        names = [source.name for source, value in own if self._is_same(value, self.values[0])]
        if self.kind in ("R", "N0"):
            names = ["action.quantity", "line.confirmed", *names]
        found = [find_source(name, {}) for name in dict.fromkeys(names) if self._fits(name)]
        # A product id is known by its type, wherever the order puts it.
        if self._id_type() or self.spot.tag not in _FIRST_ID_AT:
            by_type = any(source.name.startswith("line.id[") for source in found)
            found = [source for source in found if not (by_type and source.tag == "PO1" and source.position > 5)]
        return sorted(found, key=lambda source: (source.tag, source.position) != (self.spot.tag, self.position))[:4]

    def _party_part(self) -> str:
        return SHIP_FROM.get(self.name, "") if self.loop.startswith("N1*") else ""

    def _question(self) -> str:
        shown = " or ".join(f'"{value}"' for value in self.values[:3])
        return f"Where does {shown} in {element_label(self.spot.tag, self.position)} come from?"

    def _date(self, declared: Declarations) -> Text:
        owner = _OWNERS[self.section]
        kind = self.first.at(self.position - 1) if DATE_TYPE_AT.get(self.spot.tag) == self.position - 1 else ""
        matches = sorted(self._matches(), key=lambda source: source.qualifier != kind)
        echoes = {Text(f"{{{source.name}}}"): source_words(source) for source in matches}
        today = {Text("{today}"): "The day on which the reply is sent"}
        promised: dict[Text, str] = {}
        for name, kinds in (("ship", SHIP_DATES), ("delivery", DELIVERY_DATES)):
            if self.spot.tag == "BAK" or (kind not in kinds and kind in (*SHIP_DATES, *DELIVERY_DATES)):
                continue
            source, words = f"{owner}.{name}_date", f"The {name} date that the rep promises"
            for asked in [each for each in matches if each.tag != "BEG"][:1]:
                otherwise = Text(f"{{{source}}}", f"{{{asked.name}}}", source, "")
                promised[otherwise] = f"{words}, or else the order's ({asked.name.partition('.')[2]})"
            promised[Text(f"{{{source}}}")] = f"{words}, which must be given"
            promised[Text(f"{{{source}?}}")] = f"{words}, if one is given"
        is_sent_then = all(place.case.pair.stored.day == each.at(self.position) for place, each in self.seen)
        if self.spot.tag == "BAK" and is_sent_then != bool(echoes):
            return next(iter(echoes or today))
        if self.section == "action" or kind in PROMISES or (kind in (*SHIP_DATES, *DELIVERY_DATES) and not echoes):
            options = promised | echoes | (today if is_sent_then else {})
        elif is_sent_then and self.name != "BAK04" and kind != "004":
            options = today | echoes | promised
        else:
            options = echoes | today | promised
        by_key = {text.text + text.otherwise: text for text in options}
        labels = {key: options[text] for key, text in by_key.items()}
        return by_key[declared.interview.ask(self.key, self._question(), labels, seen="*".join(self.first))]

    def _ask(self, matches: list[Source], declared: Declarations) -> Text:
        is_fixed = len(self.values) == 1
        is_telling = not is_fixed or (len(self.values[0]) >= _SHORTEST_TELLING and self.kind != "ID")
        is_telling = is_telling or (self.kind == "R" and not self._is_one())
        if len(matches) == 1 and not is_fixed:
            return Text(f"{{{matches[0].name}}}")
        echoes = {f"{{{source.name}}}": source_words(source) for source in matches}
        key, text = self.key, self._question()
        if self._party_part() and not (echoes and is_telling):
            role = CODES["party"].get(self.loop[3:], self.loop[3:])
            key = f"{self.section}-{self.loop}"
            text = f'The reply\'s "{role}" party is not the same in the order. Where does it come from?'
            echoes = {}
        options = (echoes if is_telling else {}) | dict(self._other_options()) | echoes
        choice = declared.interview.ask(key, text, options, seen="*".join(self.first))
        if source := next((each for each in matches if choice == f"{{{each.name}}}"), None):
            declared.donors[self.loop].add(source.qualifier)
        return Text(self._chosen(choice, declared))

    def _other_options(self) -> Iterator[tuple[str, str]]:
        tag, is_text = self.spot.tag, self.kind == "AN" and not self._party_part() and not self._id_type()
        in_header = _OWNERS[self.section] == "answer"
        is_varied = len(self.values) > 1
        leave_out = ("omit", "Nowhere: leave it out")
        is_reference = tag in ("REF", "N9") and self.position == 2
        number = [
            ("{answer.number}", "The supplier's order number, which the rep must give"),
            ("{answer.number?}", "The supplier's order number, if the rep gives one"),
        ]
        note = ("{answer.note?}" if in_header else "{action.note?}", "The rep's note, if there is one")
        if self.name == "BAK08" or (is_reference and self.spot.qualifier in _SUPPLIERS_NUMBERS):
            yield from number
        if is_text and self.section == "action" and all(p.facts.action.status == "rejected" for p, _ in self.seen):
            if set(self.values) <= set(REASONS.values()):
                yield "{action.reason_text}", "The rep's reason for rejecting, in words"
            if tag in ("MSG", "MTX") and not all(map(codes.hinted_reason, self.values)):
                yield note
            is_heading = tag == "N9" and any(each[0] in ("MSG", "MTX") for each in self.seen[0][0].segments)
            if is_heading and not is_varied and not codes.hinted_reason(self.values[0]):
                yield "fixed", "It is the same on every reply"
            if max(map(len, self.values)) <= VALUE_LENGTH:
                yield "reason", "The rep's reason for rejecting, as this buyer writes it"
        if is_text and self.section != "line" and (tag in ("MSG", "MTX", "NTE") or (is_varied and not in_header)):
            yield note
        # What differs from one item or moment to the next is no constant, however few samples show it.
        if (
            self._id_type()
            or (self.kind in ("TM", "R", "N0", "N2") and tag != "ITD" and not self._is_one())
            or tag == "PID"
        ):
            yield leave_out
        if self.loop in _BUYERS_PARTIES and self.spot.tag.startswith("N"):
            yield "order", "From the order, where it has that party"
        if len(self.values) == 1:
            yield "fixed", "It is the same on every reply"
        elif not in_header:
            yield leave_out
        yield "answer", "The rep gives it with each answer"
        yield "partnership", "It differs by supplier: an admin sets it for each partnership"
        if self.loop == "N1*SF" and self._party_part():
            yield "ship_from", "It is the supplier's ship-from address"
        if is_text and is_reference:
            yield from number
        if is_text and self.section != "line" and tag != "BAK":
            yield note
        yield leave_out

    def _chosen(self, choice: str, declared: Declarations) -> str:
        if choice == "fixed":
            return constant(self.values[0])
        if choice == "reason":
            table = codes.reason_table(self.values, self.name, declared.interview)
            return declared.looked_up("action.reason", f"reason_{self.name}", table)
        if choice == "order":
            owner = "order" if self.section == "header" else "line"
            return f"{{{owner}.{self.spot.tag}[{self.loop[3:]}]{self.position:02}?}}"
        if choice == "ship_from":
            return f"{{ship_from.{self._party_part()}}}"
        if choice in ("answer", "partnership") and len(declared.fields) < MOST_FIELDS:
            name = re.sub(r"\W", "", f"{self.name}_{self.loop.partition('*')[2]}", flags=re.ASCII).strip("_").lower()
            declared.fields[name] = {"per": choice, "label": self._label()}
            return f"{{field.{name}}}"
        return choice if choice.startswith("{") else ""

    def _label(self) -> str:
        tag, _, code = self.loop.partition("*")
        subject = CODES.get({"N1": "party", "REF": "reference", "N9": "reference"}.get(tag, ""), {}).get(code, "")
        name = self.definition.name if self.definition else self.name
        if subject and name == "Reference":
            return subject
        return f"{subject}: {name.lower()}" if subject else f"{name} ({self.loop})"
