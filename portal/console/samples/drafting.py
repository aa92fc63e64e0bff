"""Drafts a profile that would answer the sample orders as the sample replies do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.text import slugify

from acknowledgments.layouts.facts import line_outcome, order_outcome
from portal.console.samples import codes
from portal.console.samples.answers import Case, is_own_price
from portal.console.samples.elements import Declarations, constant
from portal.console.samples.pairs import Pair
from portal.console.samples.questions import Interview, Question
from portal.console.samples.row_texts import headings_only_with_notes
from portal.console.samples.sections import SectionDraft
from portal.core.errors import Refusal
from portal.partners.layouts.model import SECTIONS
from portal.partners.layouts.sources import OUTCOMES
from portal.partners.profiles import SamplePair, StatusCodes
from portal.x12.definitions.segments import SEGMENTS
from portal.x12.writer import reply_version

_CHOICES = {"accepted": "accepted", "backordered": "backordered", "rejected": "rejected"}
_CHOICES |= {"substituted": "substituted", "on_hold": "onHold"}
_EXCEPTIONS = ["changed", "rejected"]
_CHANGE_REPLIES = {"865": "A change reply (865)", "855": "A revised 855", "none": "Nothing by EDI"}
_OF_CHANGES = ("change-reply", "status-deleted")
_USUAL_DELIMITERS = "*>~^"


@dataclass(frozen=True, slots=True)
class Draft:
    """`settings` are a profile but for its name and title. They may have faults, where the samples do."""

    settings: dict[str, Any]
    samples: list[SamplePair]
    questions: list[Question]
    remarks: list[str]

    @property
    def title(self) -> str:
        """The buyer's name where the first order gives it."""
        header = Pair(self.samples[0]).order.header
        buyer = header.details.party("BY", "BT")
        return (buyer.name if buyer and buyer.name else f"Drafted from PO {header.number}")[:100]

    @property
    def name(self) -> str:
        return slugify(self.title).replace("_", "-")[:50].strip("-") or "drafted"

    @property
    def guesses(self) -> list[Question]:
        return [question for question in self.questions if question.is_guess]

    def require_taken(self, answers: Mapping[str, str]) -> None:
        """Refuses an answer that no question took, which would otherwise be lost unnoticed."""
        asked = {question.key: question for question in self.questions}
        for key, answer in answers.items():
            if key not in asked:
                raise Refusal(f"There is no question called {key}. These are asked: {', '.join(asked)}.")
            if asked[key].answer != answer.strip():
                raise Refusal(f"{key} is answered with one of: {', '.join(asked[key].options)}.")


def draft_profile(samples: Sequence[SamplePair], answers: Mapping[str, str]) -> Draft:
    """`answers` are by the questions' keys. An answer may bring further questions."""
    interview = Interview(answers)
    pairs = [Pair(each) for each in samples]
    meanings = codes.ask_meanings(pairs, interview)
    cases = [Case(pair, meanings) for pair in pairs]
    declared = Declarations(interview)
    text = "The buyer changes an order, and the rep answers. What does the buyer's system expect?"
    change_reply = interview.ask("change-reply", text, _CHANGE_REPLIES, unseen=True)
    layout, statuses = _layout(cases, declared, answers_changes=change_reply == "855")
    settings: dict[str, Any] = _envelope(samples[0])
    if statuses:
        settings["actions"] = [choice for kind, choice in _CHOICES.items() if kind in statuses]
        settings["codes"] = _own_codes(statuses)
    settings["require_backorder_date"] = _falls_back_on_asked_date(layout)
    settings["change_reply"] = change_reply
    settings |= {"tables": declared.tables, "fields": declared.fields, "layout": {"855": layout}}
    questions = sorted(interview.questions.values(), key=lambda each: (each.unseen, each.key in _OF_CHANGES))
    kept = [each.model_copy(update={"meanings": meanings}) for each in samples]
    return Draft({name: value for name, value in settings.items() if value}, kept, questions, interview.remarks)


def _own_codes(statuses: Mapping[str, str]) -> dict[str, str]:
    """For the 865, which no sample shows: a buyer's line statuses are the same in both replies."""
    usual, known = dict(StatusCodes()), SEGMENTS["ACK"].elements[0].codes
    return {kind: code for kind, code in statuses.items() if code != usual[kind] and code in known}


def _falls_back_on_asked_date(layout: Mapping[str, Any]) -> bool:
    """There, a backorder without a date would be promised for the day that the buyer asked for."""
    rows = (row for name in ("header", "line") for row in layout[name] if isinstance(row, dict))
    return any(source.endswith("_date") for row in rows for source in row.get("when", {}))


def _envelope(sample: SamplePair) -> dict[str, Any]:
    settings = {"version": reply_version(sample.version)} if sample.version else {}
    # Only the first three are certain to be in use. A sign that a guide prints for a control byte is not taken over.
    marks = sample.delimiters[:3] + "^"
    is_usable = len(set(marks)) == 4 and marks.isascii() and not any(m.isalnum() or m in " .-\r\0" for m in marks)
    return settings | ({"delimiters": marks} if is_usable and marks != _USUAL_DELIMITERS else {})


def _layout(
    cases: Sequence[Case], declared: Declarations, *, answers_changes: bool
) -> tuple[dict[str, Any], dict[str, str]]:
    interview = declared.interview
    blocks = [block for case in cases for block in case.reply.blocks]
    line_in_action = any(case.reply.repeats_lines for case in cases)
    places = {
        name: [each for case in cases for each in case.places(name, line_in_action=line_in_action)] for name in SECTIONS
    }
    lines_when = _lines_when(cases, interview)
    has_lines = bool(blocks or lines_when)
    verdicts = codes.verdict_table(cases, interview, has_lines=has_lines)
    fixed = {
        "BAK02": _coded("answer.outcome", "verdict", verdicts, declared, is_complete=len(verdicts) == len(OUTCOMES)),
        "BAK01": _coded("answer.revised", "purpose", codes.purpose_table(cases, interview), declared, is_complete=True),
    }
    statuses: dict[str, str] = {}
    if any(block.parts for block in blocks):
        own = [segment for block in blocks for segment in block.own]
        has_price = any(each.at(4) if each[0] == "PO1" else each[0] == "CTP" and is_own_price(each) for each in own)
        statuses = codes.status_table(places["action"], interview, has_price=has_price)
        statuses |= codes.deletion_status(interview) if answers_changes else {}
        fixed["ACK01"] = declared.looked_up("action.kind", "status", statuses)
    layout: dict[str, Any] = {}
    for name in SECTIONS:
        rows = headings_only_with_notes(list(SectionDraft(name, places[name], declared, fixed, statuses).rows()))
        layout[name] = [row["write"] if row.keys() == {"write"} else row for row in rows]
    if has_lines and not blocks:
        layout |= {"line": [{"standard": "PO1"}], "action": [{"standard": "ACK"}]}
    conditions = {"lines_when": lines_when, "send_when": _send_when(cases, interview)}
    return layout | {name: each for name, each in conditions.items() if each}, statuses


def _coded(source: str, name: str, table: dict[str, str], declared: Declarations, *, is_complete: bool) -> str:
    if is_complete and len(set(table.values())) == 1:
        return constant(min(table.values()))
    return declared.looked_up(source, name, table)


def _lines_when(cases: Sequence[Case], interview: Interview) -> dict[str, list[str]]:
    listed = {str(line_outcome(each)) for case in cases for each in case.facts.written}
    short = [case for case in cases if len(case.facts.written) < len(case.facts.lines)]
    only_exceptions = {"line.outcome": _EXCEPTIONS}
    if not listed:
        options = {"never": "It does not: an order is accepted or rejected whole"}
        options["exceptions"] = "The reply lists the lines that differ, in the standard way"
        text = "The samples list no lines. How does the buyer hear that only part of an order can be filled?"
        return only_exceptions if interview.ask("lines", text, options, unseen=True) == "exceptions" else {}
    if "accepted" not in listed:
        left_out = {
            str(line_outcome(each)) for case in short for each in case.facts.lines if each not in case.facts.written
        }
        if "accepted" in left_out:
            return {"line.outcome": [each for each in _EXCEPTIONS if each not in left_out]}
        if not short:
            options = {"all": "Yes, every line", "exceptions": "No, only the lines that differ"}
            text = "No sample has a line that is accepted as ordered. Does the reply list such lines?"
            return only_exceptions if interview.ask("lines", text, options, unseen=True) == "exceptions" else {}
    bare = {str(order_outcome(case.facts.lines)) for case in short if not case.facts.written}
    detailed = {str(order_outcome(case.facts.lines)) for case in cases if case.facts.written}
    if bare and not bare & detailed:
        return {"answer.outcome": [each for each in OUTCOMES if each not in bare]}
    if short:
        interview.remark("A sample leaves out lines for no reason that the samples show. The draft lists every line.")
    return {}


def _send_when(cases: Sequence[Case], interview: Interview) -> dict[str, list[str]]:
    if any(order_outcome(case.facts.lines) == "accepted" for case in cases):
        return {}
    options = {"always": "For every answer", "differs": "Only when something differs from the order"}
    options["cancels"] = "Only when a quantity is cancelled"
    text = "No sample accepts a whole order. When does this buyer want an 855?"
    conditions = {"differs": {"answer.outcome": _EXCEPTIONS}, "cancels": {"answer.cancels": ["yes"]}}
    return conditions.get(interview.ask("send", text, options, unseen=True), {})
