"""Drafts the rows of one section from every place where the samples wrote it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from acknowledgments.layouts.facts import kinds_of
from portal.console.samples import codes
from portal.console.samples.answers import PROMISES, Place, is_own_price
from portal.console.samples.elements import Declarations, Element, Text, constant
from portal.console.samples.replies import QUALIFIER_AT, Spot, qualifier_of, spots_of
from portal.console.samples.row_texts import (
    Row,
    Texts,
    joined_conditions,
    made_optional,
    needs_promised_date,
    whole_segment,
    written_rows,
)
from portal.partners.layouts.sources import NAMED, tags_of
from portal.x12.segments import Segment
from portal.x12.values import read_number

Seen = list[tuple[Place, Segment]]

_ACCEPTING = ("accepted", "later", "quantity", "price")
# What may decide whether a segment is there, with the value that a plain acceptance has.
_DECIDERS = {
    "header": {"answer.outcome": "accepted"},
    "summary": {"answer.outcome": "accepted"},
    "line": {"line.repriced": "no", "line.outcome": "accepted"},
    "action": {"action.status": "accepted", "action.kind": "accepted"},
}
# The source and value that show, for each section, that nothing is coming and so no date is promised.
_NOTHING_COMES = {
    "header": ("answer.outcome", "rejected"),
    "summary": ("answer.outcome", "rejected"),
    "line": ("line.confirmed", "0"),
}
_REASON_AT = 29
_SUBSTITUTE_AT = 7


def _group(place: Place) -> str:
    """The kinds of part whose rows may differ."""
    if place.part is None:
        return ""
    kind = kinds_of(place.facts.answered, place.facts.action)[0]
    return "accepted" if kind in _ACCEPTING else kind


def _trimmed(segment: Iterable[str]) -> str:
    return "*".join(value.strip(" ") for value in segment).rstrip("*")


class SectionDraft:
    """`fixed` gives the elements that are settled already, by name. `statuses` is the status table."""

    def __init__(
        self,
        name: str,
        places: Sequence[Place],
        declared: Declarations,
        fixed: dict[str, str],
        statuses: dict[str, str],
    ) -> None:
        self.name, self.declared, self.fixed, self.statuses = name, declared, fixed, statuses
        self.places = [(place, spots_of(place.segments)) for place in places]
        offered = ("accepted" if kind in _ACCEPTING else kind for kind in statuses)
        self.groups = list(dict.fromkeys([*offered, *map(_group, places)])) if name == "action" else [""]

    def rows(self) -> Iterator[Row]:
        spots = self._spots()
        done: set[Spot] = set()
        for spot in spots:
            if spot in done:
                continue
            members = [each for each in spots if each.loop == spot.name and not spot.loop]
            if spot.tag not in self._tags():
                self.declared.interview.remark(f"X12 has no place for {spot.tag[:10]} there, so it is left out.")
            elif spot.tag == "PO1" and self._repeats_line(spot):
                yield from self._echoed_line(spot)
            elif self._is_echo(spot):
                tags = [tag for tag in dict.fromkeys(each.tag for each in members) if self._is_echo(spot, tag)]
                done.update(each for each in members if each.tag in tags)
                done.update(each for each in spots if each[:3] == spot[:3])
                yield self._echo(spot, tags)
            elif written := list(self._written(spot)):
                yield from written
            else:
                done.update(members)

    def _tags(self) -> tuple[str, ...]:
        return (
            ("CTT", "AMT") if self.name == "summary" else tags_of("855", "header" if self.name == "header" else "line")
        )

    def _spots(self) -> list[Spot]:
        """In an order that agrees with every place, and with X12 where no place has both."""
        ranks = {tag: rank for rank, tag in enumerate(self._tags())}

        def rank(spot: Spot) -> int:
            return ranks.get(spot.loop.partition("*")[0] or spot.tag, 0)

        merged: list[Spot] = []
        for _, spots in self.places:
            at = 0
            for spot in spots:
                if spot not in merged:
                    while at < len(merged) and merged[at] not in spots and _precedes(merged[at], spot, rank):
                        at += 1
                    merged.insert(at, spot)
                at = merged.index(spot) + 1
        return merged

    def _seen(self, spot: Spot) -> Seen:
        return [(place, spots[spot]) for place, spots in self.places if spot in spots]

    def _units(self, place: Place, spot: Spot) -> list[list[Segment]]:
        units = place.facts.segments(of_line=place.line is not None).units(spot.tag)
        return [unit for unit in units if not spot.qualifier or qualifier_of(unit[0]) == spot.qualifier]

    def _is_echo(self, spot: Spot, member: str = "") -> bool:
        """With `member`, whether the segments of that tag in its loop are the order's too."""
        is_promise = spot.tag == "SCH" or (spot.tag == "DTM" and spot.qualifier in PROMISES)
        is_price = spot.tag == "CTP" and any(_states_price(*each) for each in self._seen(spot))
        if spot.loop or spot.repeat or is_promise or is_price or spot.tag == "PO1" or self.name == "summary":
            return False
        for place, spots in self.places:
            units = self._units(place, spot)
            if member:
                theirs = [each for at, each in spots.items() if (at.tag, at.loop) == (member, spot.name)]
                ordered = [each for unit in units for each in unit[1:] if each[0] == member]
            else:
                theirs = [each for at, each in spots.items() if at[:3] == spot[:3]]
                ordered = [unit[0] for unit in units]
            if spot in spots and list(map(_trimmed, theirs)) != list(map(_trimmed, ordered)):
                return False
        return True

    def _echo(self, spot: Spot, members: list[str]) -> Row:
        match = "*" * QUALIFIER_AT[spot.tag] + spot.qualifier if spot.qualifier else ""
        row: Row = {"echo": spot.tag + match, **({"with": members} if members else {})}
        if self.name == "action" and spot.tag in ("N1", "N9"):
            self.declared.interview.remark(f"{spot.name} is repeated for each part of a line that is split.")
        return row | (self._presence(spot, [each for each, _ in self.places if self._units(each, spot)]) or {})

    def _repeats_line(self, spot: Spot) -> bool:
        seen = self._seen(spot)
        for place, theirs in seen:
            ordered = self._units(place, spot)[0][0]
            price = theirs.at(4) if place.facts.answered.price_changed else ordered.at(4)
            if _trimmed(theirs) != _trimmed([*ordered[:4], price, *ordered[5:]]):
                return False
        if not any(block.parts for place, _ in seen for block in place.case.reply.blocks):
            return False
        kinds = " and ".join(dict.fromkeys(kind for _, segment in seen for kind, _ in segment.pairs(6)))
        options = {"all": "Whichever ids the order's line has"}
        options |= {"these": f"Only {kinds}, in the sample's places"} if kinds else {}
        text = "Each line repeats the order's product ids. Which does the buyer want back from an order that has more?"
        return self.declared.interview.ask("line-ids", text, options, seen="*".join(seen[0][1])) == "all"

    def _echoed_line(self, spot: Spot) -> Iterator[Row]:
        if not any(segment.at(4) for _, segment in self._seen(spot)) or self._has_price_elsewhere():
            yield {"echo": "PO1"}
            return
        yield {"echo": "PO1", "when": {"line.repriced": ["no"]}}
        yield {"echo": "PO1", "at": {"4": "{line.price}"}, "when": {"line.repriced": ["yes"]}}

    def _has_price_elsewhere(self) -> bool:
        """Whether a sample keeps the order's price in the PO1 of a line that it reprices."""
        return any(
            place.facts.answered.price_changed and theirs.at(4) == self._units(place, Spot("PO1"))[0][0].at(4)
            for place, theirs in self._seen(Spot("PO1"))
        )

    def _presence(self, spot: Spot, places: Sequence[Place]) -> Row | None:
        """The condition under which the samples have it. None where they have it only at times, for no known reason."""
        having = {id(place) for place, _ in self._seen(spot)}
        if all(id(place) in having for place in places):
            return {}
        for name, plain in _DECIDERS[self.name].items():
            values = [(str(place.facts.get(NAMED[name])), id(place) in having) for place in places]
            present, absent = ({value for value, has in values if has == wanted} for wanted in (True, False))
            if not present & absent:
                return {"unless": {name: sorted(absent)}} if plain in present else {"when": {name: sorted(present)}}
        return None

    def _written(self, spot: Spot) -> Iterator[Row]:
        seen = self._seen(spot)
        head = next((each for _, spots in self.places for each in spots if spot.loop == each.name), None)
        presence = self._presence(spot, [place for place, spots in self.places if head is None or head in spots])
        by_group = self._by_group(spot, seen)
        if presence is None:
            by_group = {
                group: {at: made_optional(text) for at, text in texts.items()} for group, texts in by_group.items()
            }
            self.declared.interview.remark(
                f"Only some samples or lines have {spot.name}. It is written when it can be."
            )
        alike: list[tuple[Texts, list[str]]] = []
        for group, texts in by_group.items():
            if (texts := whole_segment(spot.tag, texts)) and _is_allowed(group, presence or {}):
                if not any(texts == known for known, _ in alike):
                    alike.append((texts, []))
                next(groups for known, groups in alike if known == texts).append(group)
        for texts, groups in alike:
            is_all = len(groups) == len(self.groups)
            by_status = any("action.status" in each for each in (presence or {}).values())
            condition = {} if by_status and not is_all else presence or {}
            condition = joined_conditions(condition, {} if is_all else self._when(groups))
            yield from written_rows(spot.tag, *self._sparing_rejections(texts, condition, seen))

    def _sparing_rejections(self, texts: Texts, condition: Row, seen: Seen) -> tuple[Texts, Row]:
        """A rejection promises no date, so a row that needed one of it would keep every rep from rejecting."""
        dates = {at: text for at, text in texts.items() if needs_promised_date(text)}
        if not dates:
            return texts, condition
        name, value = _NOTHING_COMES[self.name]
        if all(place.facts.get(NAMED[name]) != value for place, _ in seen):
            return texts, joined_conditions(condition, {"unless": {name: [value]}})
        optional = {
            at: replace(text, otherwise=made_optional(text).text, source=name, value=value)
            for at, text in dates.items()
        }
        return texts | optional, condition

    def _when(self, groups: list[str]) -> Row:
        if "substituted" not in self.groups:
            return {"when": {"action.status": groups}}
        return {
            "when": {"action.kind": [k for group in groups for k in (_ACCEPTING if group == "accepted" else [group])]}
        }

    def _by_group(self, spot: Spot, seen: Seen) -> dict[str, Texts]:
        shown: dict[str, Seen] = {}
        for place, segment in seen:
            shown.setdefault(_group(place), []).append((place, segment))
        result: dict[str, Texts] = {group: {} for group in shown}
        for position in range(1, max(len(segment) for _, segment in seen)):
            for group, text in self._element(spot, position, shown):
                result[group][position] = text
        model = result.get("accepted") or next(iter(result.values()))
        is_of_rejections = set(shown) == {"rejected"} and spot.tag not in ("ACK", "PO1")
        for group in self.groups:
            if group not in result and not is_of_rejections:
                result[group] = self._borrowed(spot, model, group, of_rejection=model is result.get("rejected"))
        for group, texts in result.items():
            if group != "accepted" and self.name == "action":
                # Only a plain acceptance promises the date that was asked for.
                texts.update({at: Text(each.text) for at, each in texts.items() if each.source.endswith("_date")})
            if group == "substituted" and spot.tag == "ACK":
                for position in range(_SUBSTITUTE_AT, _REASON_AT - 2):
                    texts.pop(position, None)
                texts[_SUBSTITUTE_AT] = Text("{action.substitute_type}")
                texts[_SUBSTITUTE_AT + 1] = Text("{action.substitute_id}")
        return {group: result[group] for group in self.groups if group in result}

    def _element(self, spot: Spot, position: int, shown: dict[str, Seen]) -> Iterator[tuple[str, Text]]:
        name = f"{spot.tag}{position:02}"
        if name in self.fixed:
            yield from (
                (group, self._status(group, shown) if name == "ACK01" else Text(self.fixed[name])) for group in shown
            )
            return
        filled = {group: [each for each in seen if each[1].at(position)] for group, seen in shown.items()}
        if spot.tag == "ACK" and position in (_SUBSTITUTE_AT, _SUBSTITUTE_AT + 1):
            filled.pop("substituted", None)
        if not (everywhere := [each for seen in filled.values() for each in seen]):
            return
        whole = Element(self.name, spot, position, everywhere)
        is_by_date_type = whole.kind == "DT" and len({segment.at(position - 1) for _, segment in everywhere}) > 1
        common = whole.explain(self.declared) if whole.is_explained and not is_by_date_type else None
        for group, seen in filled.items():
            if seen:
                text = common or Element(self.name, spot, position, seen, group).explain(self.declared)
                if text.text:
                    yield group, text if len(seen) == len(shown[group]) else made_optional(text)

    def _status(self, group: str, shown: dict[str, Seen]) -> Text:
        """Where rejections have several codes, each but the usual one stands for a reason."""
        usual = self.statuses.get("rejected", "")
        others = [segment.at(1) for _, segment in shown[group] if segment.at(1) != usual]
        if group != "rejected" or not others:
            return Text(self.fixed["ACK01"])
        table = codes.reason_table(others, "ACK01", self.declared.interview) | {"other": usual}
        return Text(self.declared.looked_up("action.reason", "rejection", table))

    def _borrowed(self, spot: Spot, model: Texts, group: str, *, of_rejection: bool) -> Texts:
        """The row of a kind of part that no sample shows."""
        texts = {at: text for at, text in model.items() if "action.reason" not in text.text}
        if group in ("rejected", "on_hold", "deleted"):
            texts = {at: text for at, text in texts.items() if "_date" not in text.text}
        if spot.tag != "ACK":
            return texts
        interview = self.declared.interview
        texts[1] = Text(self.fixed["ACK01"])
        if of_rejection and 3 in texts:
            texts[2] = Text("{action.quantity}")
        if _REASON_AT in model:
            words = group.replace("_", " ")
            text = f"The samples have a code in ACK29. Which does the guide give for a line that is {words}?"
            code = interview.ask(f"code-{group}", text, {}, unseen=True)
            texts = {at: each for at, each in texts.items() if code or at < _REASON_AT - 2}
            texts |= {_REASON_AT: Text(constant(code))} if code else {}
        if group == "backordered" and 5 not in texts and not self._dates_backorders():
            options = {"none": "No", "068": "Yes, the ship date (068)", "067": "Yes, the delivery date (067)"}
            text = "Does the guide have a date for a backorder (ACK04 and ACK05)?"
            if (kind := interview.ask("backorder-date", text, options, unseen=True)) != "none":
                texts |= {4: Text(kind), 5: Text("{action.ship_date}" if kind == "068" else "{action.delivery_date}")}
        return texts

    def _dates_backorders(self) -> bool:
        """Whether a date below the ACK is written for a backorder too, and not only for the kinds that have it."""
        places = [place for place, _ in self.places]
        dates = {spot for _, spots in self.places for spot in spots if spot.tag in ("DTM", "SCH")}
        conditions = (self._presence(spot, places) or {} for spot in dates)
        return any("when" not in each for each in conditions)


def _states_price(place: Place, ctp: Segment) -> bool:
    return place.line is not None and is_own_price(ctp) and read_number(ctp.at(3)) == place.facts.answered.price


def _precedes(known: Spot, new: Spot, rank: Callable[[Spot], int]) -> bool:
    """A new segment never goes between a loop and its members."""
    return not new.loop and (bool(known.loop) or rank(known) <= rank(new))


def _is_allowed(group: str, condition: Row) -> bool:
    status = "accepted" if group == "substituted" else group
    wanted = condition.get("when", {}).get("action.status", [status])
    return status in wanted and status not in condition.get("unless", {}).get("action.status", ())
