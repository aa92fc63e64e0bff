"""Answers a made-up order under a profile, by the same rules, writer and checker as a real one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils import timezone

from acknowledgments.assessment import AnsweredLine
from acknowledgments.layouts.needs import needs_of
from acknowledgments.reasons import REASONS
from acknowledgments.rules import line_problems, refuse, require_valid
from acknowledgments.supplements import SentLine, Supplement
from acknowledgments.values import Action, Answer, LineAnswer, accept_line, reject_line
from acknowledgments.x12.compliance import codes_for
from acknowledgments.x12.writing import write_855
from portal.console.samples.comparison import new_differences
from portal.core.errors import Refusal
from portal.core.formats import first_few
from portal.exchange.inspection import inspect
from portal.orders.values import Details, OrderHeader, OrderLine, Reference
from portal.partners import stored_profiles
from portal.partners.actors import Actor
from portal.partners.layouts.model import LayoutFault, Layouts
from portal.partners.layouts.sources import Source
from portal.partners.layouts.templates import OTHER, slots_of
from portal.partners.models import find_profile
from portal.partners.profiles import Profile
from portal.x12.definitions.sets import RELEASES
from portal.x12.faults import Fault
from portal.x12.segments import Delimiters
from portal.x12.writer import Envelope, Style, write_document

_QUANTITY = Decimal(10)
_PRICE = Decimal("12.5")
_CONVERTED_PRICE_DIGITS = 10
_STATUS_SOURCES = ("action.status", "action.kind")


@dataclass(frozen=True, slots=True)
class Sample:
    """`problems` are why a rep could not send it. `lines` say in words what `edi` says in X12."""

    lines: list[AnsweredLine]
    edi: str
    problems: list[str]


def sample_855(profile: Profile) -> Sample:
    """Shows one line for each kind of answer. Each is also tried alone, as a revision, since BAK01 and BAK02 differ."""
    now = timezone.localtime()
    header = _header(now.date())
    lines, answers = _lines(profile, now.date())
    if profile.layouts.documents["855"].is_own:
        answers = {key: _complete(answer, profile) for key, answer in answers.items()}
        lines, answers = _that_fit(header, lines, answers, profile)
    try:
        answered = require_valid(header, lines, Answer(answers), profile)
        whole = _write(header, answered, profile, now, revised=False)
        alone = [each for each in answered if _is_writable(header, [each], profile, revised=True)]
        documents = [whole, *(_write(header, [each], profile, now, revised=True) for each in alone)]
    except Refusal as refusal:
        return Sample([], "", refusal.reasons)
    found = (fault for document in filter(None, documents) for fault in inspect(document, profile).faults)
    # An echo that is required has nothing to echo in a made-up order.
    faults = [fault.message for fault in found if not _is_missing_echo(fault, profile)]
    return Sample(answered, _readable(whole), list(dict.fromkeys([*_confusions(profile), *faults])))


def _complete(answer: LineAnswer, profile: Profile) -> LineAnswer:
    """With whatever the layout needs on every acceptance."""
    needs = needs_of(profile).to_accept
    actions = (
        replace(
            action,
            delivery_date=action.delivery_date or (action.ship_date if "delivery" in needs else None),
            note=action.note or ("As agreed." if "note" in needs else ""),
        )
        for action in answer.actions
    )
    return replace(answer, actions=tuple(actions))


def _that_fit(
    header: OrderHeader, lines: list[OrderLine], answers: dict[int, LineAnswer], profile: Profile
) -> tuple[list[OrderLine], dict[int, LineAnswer]]:
    """The answers that a layout can carry together. If it can carry none, the first stays, to be refused."""
    kept: list[AnsweredLine] = []
    for each in (AnsweredLine.of(header, line, answers[line.key]) for line in lines):
        if not list(line_problems(each, profile)) and _is_writable(header, [*kept, each], profile, revised=False):
            kept.append(each)
    chosen = [each.line for each in kept] or lines[:1]
    return chosen, {line.key: answers[line.key] for line in chosen}


def _is_writable(header: OrderHeader, lines: list[AnsweredLine], profile: Profile, *, revised: bool) -> bool:
    try:
        _write(header, lines, profile, timezone.localtime(), revised=revised)
    except Refusal:
        return False
    return True


def _is_missing_echo(fault: Fault, profile: Profile) -> bool:
    rows = profile.layouts.documents["855"].rows
    return fault.code == "3" and fault.element is None and any(row.required and row.tag == fault.tag for row in rows)


def require_usable(profile: Profile) -> None:
    if unknown := sorted(profile.reason_codes.keys() - REASONS.keys()):
        raise Refusal(f"reason_codes: there is no reason called {', '.join(unknown)}.")
    refuse([str(each) for each in unknown_reasons(profile.layouts)])
    sample = sample_855(profile)
    # A layout whose rows depend on the order may have nothing to write for the made-up one.
    is_excused = not sample.lines and profile.layouts.documents["855"].depends_on_order
    if (problems := sample.problems) and not is_excused:
        raise Refusal(*(f"The sample 855 could not be sent. {problem}" for problem in problems))


def unknown_reasons(layouts: Layouts) -> Iterator[LayoutFault]:
    for layout in layouts.documents.values():
        for row in layout.rows:
            tables = (slot.table.keys() - {OTHER} for slot in row.slots if slot.table and _is_reason(slot.source))
            listed = (each.values - {""} for each in row.conditions if _is_reason(each.source))
            if unknown := sorted(set().union(*tables, *listed) - REASONS.keys()):
                path = f"layout.{layout.kind}.{row.section}"
                yield LayoutFault(path, f"there is no reason called {', '.join(unknown[:5])}", row.number)


def _is_reason(source: Source) -> bool:
    return source.name.endswith(".reason")


def with_kept_samples(from_file: Profile, stored: Profile) -> Profile:
    """A file that does not mention samples leaves the stored ones in force."""
    return (
        from_file
        if "samples" in from_file.model_fields_set
        else from_file.model_copy(update={"samples": stored.samples})
    )


class SamplesBroken(Refusal):
    """A revision no longer gives a kept sample's reply."""


def save_profile(profile: Profile, *, replaces: int, by: Actor, despite_samples: bool = False) -> Profile:
    """A profile under which the sample cannot be sent would stop every rep, so it is not stored."""
    by.require_admin()
    require_usable(profile)
    is_held_to_samples = replaces and profile.samples and not despite_samples
    if is_held_to_samples and (differences := new_differences(profile, find_profile(profile.name))):
        raise SamplesBroken("This revision no longer reproduces a kept sample.", *first_few(differences, 5))
    return stored_profiles.store_profile(profile, replaces=replaces, by=by)


def _confusions(profile: Profile) -> Iterator[str]:
    """Valid X12 can still tell the buyer something other than what the rep said."""
    shared = codes_for(["rejected"], profile) & codes_for(set(profile.actions) - {"rejected"}, profile)
    for code in sorted(shared | _shared_in_tables(profile)):
        yield f"{code} stands for both a rejection and another answer, so the buyer cannot tell which."
    if profile.price_basis and profile.price_digits < _CONVERTED_PRICE_DIGITS:
        yield (
            f"A fixed price basis needs at least {_CONVERTED_PRICE_DIGITS} digits in a price. "
            "With fewer, a price per thousand would be rounded away when it is converted."
        )


def _shared_in_tables(profile: Profile) -> set[str]:
    """The line statuses that a layout's table gives to a rejection and to an answer that supplies something."""
    acks = (row for layout in profile.layouts.documents.values() for row in layout.action if row.tag == "ACK")
    slots = (slot for row in acks if not row.conditions for slot in slots_of(row.elements.get(1, ())))
    shared = set()
    for table in (slot.table for slot in slots if slot.table and slot.source.name in _STATUS_SOURCES):
        codes = {choice: table.get(choice, table.get(OTHER, "")) for choice in profile.actions}
        if (rejection := codes.get("rejected")) and rejection in (codes.get("accepted"), codes.get("backordered")):
            shared.add(rejection)
    return shared


def _header(today: date) -> OrderHeader:
    details = Details(dates=(("010", today + timedelta(days=7)),), references=(Reference("IA", "20417"),))
    return OrderHeader("SAMPLE-1", today, release="2", currency="USD", details=details)


def _lines(profile: Profile, today: date) -> tuple[list[OrderLine], dict[int, LineAnswer]]:
    on_time, late = today + timedelta(days=5), today + timedelta(days=30)
    unit = next(iter(profile.units), "EA")
    id_types = profile.id_types[:2] or ("VN", "BP")
    model = OrderLine(0, "", _QUANTITY, unit, _PRICE)
    accepted = accept_line(model, on_time, on_time + timedelta(days=2))
    action = accepted.actions[0]
    listed = replace(accepted, list_price=Decimal(25), multiplier=Decimal("0.5"))
    reasons = {*needs_of(profile).reasons[:1], *(profile.reason_codes.keys() & REASONS.keys())}
    answers = [
        listed if profile.list_price else accepted,
        accept_line(model, late),
        LineAnswer((replace(action, quantity=Decimal(8)),)),
        replace(accepted, price=Decimal("12.95")),
        LineAnswer((replace(action, quantity=Decimal(6)), Action("backordered", Decimal(4), late))),
        LineAnswer((replace(action, substitute=((id_types[0], "NEW-MODEL"),), note="Same size, new packaging."),)),
        LineAnswer((Action("onHold", _QUANTITY),)),
        *(reject_line(model, reason) for reason in sorted(reasons)),
    ]
    allowed = [each for each in answers if all(action.choice in profile.actions for action in each.actions)]
    keyed = dict(enumerate(allowed or [accepted], 1))
    lines = [
        replace(model, key=key, line_id=str(key), ids=tuple((kind, f"{kind}-10{key}") for kind in id_types))
        for key in keyed
    ]
    return lines, keyed


def _write(header: OrderHeader, lines: list[AnsweredLine], profile: Profile, now: datetime, *, revised: bool) -> bytes:
    version = profile.version or RELEASES[0]
    answer = Answer({each.line.key: each.answer for each in lines}, "SO-5120", "Thank you for your order.")
    answer = _supplement(lines, now.date()).added_to(answer)
    rows = write_855(header, lines, answer, profile, version=version, revised=revised, today=now.date(), is_sample=True)
    if not rows:
        return b""
    envelope = Envelope(("ZZ", "SUPPLIER"), ("ZZ", "BUYER"), "SUPPLIER", "BUYER", "T", now, 1, 1)
    style = Style(version, Delimiters(*profile.delimiters), profile.ascii_only, profile.line_breaks)
    return write_document("855", rows, envelope, style)


def _supplement(lines: list[AnsweredLine], today: date) -> Supplement:
    """Something for each optional segment, so that ticking one shows."""
    depot = {"name": "Main warehouse", "addressLine1": "1 Dock Road", "city": "Springfield", "countryCode": "US"}
    message = {
        "carrierDetails": {"freeOnBoard": [{"methodOfPayment": "prepaidBySeller"}]},
        "charges": [{"type": "handling", "amount": "4.50"}],
        "termsOfSale": {"netDaysDue": "30"},
        "dates": {"scheduledShipDate": (today + timedelta(days=5)).isoformat()},
        "parties": {"shipFrom": depot},
    }
    described = {"productAttributes": {"description": "Gate hinge"}}
    return Supplement(message, tuple(SentLine.of(each, {} if place else described) for place, each in enumerate(lines)))


def _readable(document: bytes) -> str:
    """Control bytes become their visible symbols."""
    return document.decode().translate({code: 0x2400 + code for code in range(32) if chr(code) != "\n"})
