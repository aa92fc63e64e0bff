"""The buyer's codes for verdicts, statuses and reasons: those that the samples show, and questions about the rest."""

from collections import Counter
from collections.abc import Iterable, Sequence

from acknowledgments.layouts.facts import OnlyLater, kinds_of, order_outcome
from acknowledgments.reasons import COMMON_REASONS, REASONS
from portal.console.samples.answers import REVISING_PURPOSES, Case, Place, usual_status
from portal.console.samples.pairs import Pair
from portal.console.samples.questions import NEVER, Interview, likeliest_first

_MEANINGS = {"accepted": "Accepted", "backordered": "Backordered", "rejected": "Rejected", "onHold": "On hold"}
_BEYOND_DOUBT = ("IA", "IB", "IR", "IH", "IP", "IQ", "IS", "DR")
_CODE_KINDS = {"DR": "later", "IQ": "quantity", "IP": "price", "IS": "substituted"}
_STATUS_WORDS = {
    "IA": "accepted",
    "AC": "accepted and shipped",
    "AR": "accepted and released",
    "IC": "accepted with changes",
    "DR": "date rescheduled",
    "IQ": "quantity changed",
    "IP": "price changed",
    "IS": "substituted",
    "IB": "backordered",
    "BP": "balance backordered",
    "IR": "rejected",
    "ID": "deleted",
    "IH": "on hold",
    "R2": "invalid item number",
    "R3": "invalid unit",
    "R4": "contract item not available",
}
# For each kind of answer: its words, and its codes with the likeliest first. "" is the code of a plain acceptance.
_KINDS = {
    "accepted": ("accepts a line as ordered", ("IA", "AC", "AR")),
    "backordered": ("backorders a line", ("IB", "BP", NEVER)),
    "rejected": ("rejects a line", ("IR", "ID", "R2", "R3", "R4", NEVER)),
    "later": ("accepts a line for a later date", ("", "DR", "IC")),
    "quantity": ("accepts another quantity than was ordered", ("IQ", "", "IC", NEVER)),
    "price": ("asks another price", ("IP", "", "IC", NEVER)),
    "substituted": ("offers a substitute", (NEVER, "IS")),
    "on_hold": ("puts a line on hold", (NEVER, "IH")),
}
_VERDICT_WORDS = {
    "AD": "with detail, no change",
    "AT": "accepted",
    "AK": "no detail or change",
    "AC": "with detail and change",
    "AE": "exceptions only",
    "RD": "rejected with detail",
    "RJ": "rejected, no detail",
}
_OUTCOMES = {
    "accepted": ("accepts the whole order", ("AD", "AT", "AK", "AC")),
    "changed": ("accepts only part of an order, or changes something", ("AC", "AE", "AD", "AT", NEVER)),
    "rejected": ("rejects the whole order", ("RD", "RJ", "AC", NEVER)),
}
_NO_VERDICT = ("NA", "ZZ")
_REASON_HINTS = {
    "outOfStock": ("stock", "oos", "unavail", "inventory"),
    "discontinued": ("disc", "obsolete"),
    "invalidItemNumber": ("sku", "item", "upc", "r2"),
    "invalidPrice": ("price", "cost"),
    "invalidAddress": ("address",),
}
_ASKED_REASONS = ("outOfStock", "discontinued", "invalidItemNumber", "other")
_WORDS_LENGTH = 30


def ask_meanings(pairs: Iterable[Pair], interview: Interview) -> dict[str, str]:
    meanings = {}
    for code in dict.fromkeys(each.at(1) for pair in pairs for each in pair.reply if each[0] == "ACK"):
        if code not in _BEYOND_DOUBT:
            text = f"A line has the status {code} (ACK01). What does this buyer mean by it?"
            meanings[code] = interview.ask_code(f"means-{code}", text, likeliest_first(_MEANINGS, usual_status(code)))
    return meanings


def _options(codes: Iterable[str], words: dict[str, str]) -> dict[str, str]:
    labels = {code: f"{code} ({meaning})" for code, meaning in words.items()}
    labels[NEVER] = "This buyer does not allow it"
    return {code: labels.get(code, code) for code in codes}


def status_table(places: Sequence[Place], interview: Interview, *, has_price: bool) -> dict[str, str]:
    """By `action.kind`. A kind that is left out is not offered to a rep."""
    seen: dict[str, Counter[str]] = {}
    for place in places:
        for code in (each.at(1) for each in place.segments if each[0] == "ACK"):
            kind = kinds_of(place.facts.answered, place.facts.action)[0]
            seen.setdefault(_CODE_KINDS.get(code, kind) if kind == "accepted" else kind, Counter())[code] += 1
    table = {}
    for kind, (words, codes) in _KINDS.items():
        if kind in seen:
            shown = sorted(seen[kind], key=lambda code: (code != codes[0], -seen[kind][code]))
            text = f"The samples have several codes (ACK01) for a rep who {words}. Which is the usual one?"
            table[kind] = interview.ask_code(f"status-{kind}", text, _options(shown, _STATUS_WORDS))
        elif kind == "accepted" and (plain := _plain_code(seen)):
            table[kind] = plain
        elif kind != "price" or has_price:
            options = _options((code or table["accepted"] for code in codes), _STATUS_WORDS)
            text = f"A rep {words}. Which status (ACK01) does the guide give for that?"
            table[kind] = interview.ask_code(f"status-{kind}", text, options, unseen=True)
    return {kind: code for kind, code in table.items() if code != NEVER}


def deletion_status(interview: Interview) -> dict[str, str]:
    """The entry for the status table, if a revised 855 is to confirm a line that the buyer deleted."""
    options = {NEVER: "None: the line is left out"} | _options(("ID", "IR"), _STATUS_WORDS)
    text = "The buyer deletes a line, and the rep agrees. Which status (ACK01) does it have in the revised 855?"
    code = interview.ask_code("status-deleted", text, options, unseen=True)
    return {} if code == NEVER else {"deleted": code}


def _plain_code(seen: dict[str, Counter[str]]) -> str:
    """A buyer that writes AC for a late acceptance writes it for a punctual one too."""
    codes = (code for kind in ("later", "quantity", "price") for code in seen.get(kind, ()))
    return next((code for code in codes if code in _KINDS["accepted"][1]), "")


def verdict_table(cases: Sequence[Case], interview: Interview, *, has_lines: bool) -> dict[str, str]:
    seen: dict[str, list[str]] = {}
    for case in cases:
        outcome, code = order_outcome(case.facts.lines), case.reply.header[0].at(2)
        if isinstance(outcome, OnlyLater) and code in ("AD", "AT", "AK"):
            interview.remark(
                f"The sample for PO {case.pair.number} promises another date than was asked, under the verdict {code}. "
                "Ackline counts that as a change. If the buyer does not, give a change the same verdict."
            )
            outcome = "accepted"
        seen.setdefault(str(outcome), []).append(code)
    shown = list(dict.fromkeys(code for codes in seen.values() for code in codes))
    is_fixed = has_lines and len(shown) == 1 and (len(seen) > 1 or shown[0] in _NO_VERDICT)
    table = {}
    for outcome, (words, codes) in _OUTCOMES.items():
        if outcome in seen:
            text = f"The samples have several verdicts (BAK02) for a rep who {words}. Which is the usual one?"
            table[outcome] = interview.ask_code(f"verdict-{outcome}", text, _options(seen[outcome], _VERDICT_WORDS))
        elif has_lines or outcome != "changed":
            first = shown if is_fixed else [] if has_lines else ["RJ" if outcome == "rejected" else "AK"]
            options = _options([*first, *codes, *(shown if has_lines else ())], _VERDICT_WORDS)
            text = f"A rep {words}. Which verdict (BAK02) does the guide give for that?"
            table[outcome] = interview.ask_code(f"verdict-{outcome}", text, options, unseen=True)
    return {outcome: code for outcome, code in table.items() if code != NEVER}


def purpose_table(cases: Sequence[Case], interview: Interview) -> dict[str, str]:
    """By `answer.revised`."""
    shown = [case.reply.header[0].at(1) for case in cases]
    first = next((code for code in shown if code not in REVISING_PURPOSES), shown[0])
    again = next((code for code in shown if code in REVISING_PURPOSES), "")
    if not again:
        options = {"05": "05 (replace)", "04": "04 (change)", first: f"{first}, like the first answer"}
        text = "A rep answers an order a second time. Which purpose (BAK01) does the guide give for that?"
        again = interview.ask_code("purpose", text, likeliest_first(options, first), unseen=True)
    return {"no": first, "yes": again}


def hinted_reason(value: str) -> str:
    named = (reason for reason, words in REASONS.items() if words.lower() == value.lower())
    hinted = (reason for reason, hints in _REASON_HINTS.items() if any(hint in value.lower() for hint in hints))
    return next(named, "") or next(hinted, "")


def reason_table(values: Iterable[str], where: str, interview: Interview) -> dict[str, str]:
    """Words can be supplied for the reasons that no sample shows; codes cannot, so those are asked for."""
    table: dict[str, str] = {}
    shown = list(dict.fromkeys(values))
    for value in sorted(shown, key=lambda value: not hinted_reason(value)):
        free = {reason: words for reason, words in REASONS.items() if reason not in table}
        if free:
            likeliest = hinted_reason(value) if hinted_reason(value) in free else next(iter(free))
            text = f'Which reason does "{value}" in {where} stand for? The sample does not say, so check the guide.'
            table[interview.ask_code(f"reason-{where}-{value}", text, likeliest_first(free, likeliest))] = value
    if any(" " in value for value in shown):
        case = str.upper if all(value.isupper() for value in shown) else str
        return {reason: case(words[:_WORDS_LENGTH]) for reason, words in COMMON_REASONS.items()} | table
    if where != "ACK01":
        for reason in (each for each in _ASKED_REASONS if each not in table):
            words = f'as "{REASONS[reason]}"' if reason in REASONS else "for any other reason"
            text = (
                f"A rep rejects a line {words}. Which code ({where}) does the guide give? With none, it is not offered."
            )
            if code := interview.ask(f"code-{where}-{reason}", text, {}, unseen=True):
                table[reason] = code
    return table
