"""Whatever the form allows can be sent and is sound X12; whatever is refused, the form said first."""

from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from acknowledgments import ship_from
from acknowledgments.drafting import drafts, whole_order
from acknowledgments.drafting.entries import CHOICES, LineEntry, PartEntry
from acknowledgments.drafting.review import review
from acknowledgments.drafting.subjects import Question
from acknowledgments.givens import Given
from acknowledgments.layouts.needs import needs_of
from acknowledgments.models import current_acknowledgment
from acknowledgments.rules import forbidden_choices
from portal.console.editor.starting_points import starting_points
from portal.console.sample import save_profile
from portal.core.errors import Refusal
from portal.orders.requested import request_for
from portal.partners.actors import SYSTEM
from portal.partners.profiles import shipped_profiles
from tests.acknowledgments.layouts.profiles import ACK, BAK, DEMANDING, TABLES, use_layout
from tests.support.edi import LINES, grammar_errors

HEADER = ["REF*DP*042", "TD5*B*2*RDWY*M", "N1*ST*Dock 4*92*D4", "N3*1 Quay", "N4*Hull*MA*02045*US"]
# All that any starting point needs of an order.
FULL_HEADER = [HEADER[0], "FOB*PP", *HEADER[1:], "N1*SF*Depot*92*D1"]
FULL_LINES = [
    "PO1*1*100*EA*2.5*PE*VN*HINGE-6*SK*H6*UP*400000000015",
    "PO1*2*40*CA*18.4*PE*VN*BRACE-3*SK*B3*EN*4000000000228",
]
REJECTED = {"action.status": ["rejected"]}
texts = st.sampled_from(["", "S1", "S1", "{today}*~>", "Müller 北", "long " * 6])


def some(*rows):
    """Any of these rows, in their order."""
    return st.tuples(*(st.sampled_from([[], [row]]) for row in rows)).map(
        lambda chosen: [r for each in chosen for r in each]
    )


def starting(first, *rest):
    return st.tuples(st.sampled_from(first), some(*rest)).map(lambda pair: [pair[0], *pair[1]])


layouts = st.fixed_dictionaries(
    {
        "header": starting(
            [BAK, BAK + "****{answer.number}", BAK + "****{answer.number?}*{today}", {"standard": "BAK"}],
            {"echo": "REF*DP"},
            "REF*VN*{answer.number?}",
            "DTM*068*{answer.ship_date?}",
            "TD5*O***{field.mode}",
            {"standard": "N9"},
            {"echo": "N1*ST", "with": ["N3", "N4"]},
        ),
        "line": starting(
            [{"echo": "PO1"}, {"standard": "PO1"}, "PO1*{line.PO101}*{line.PO102}*{line.PO103}*{line.price}"],
            {"echo": "PID"},
        ),
        "action": starting(
            [
                ACK,
                ACK + "*068*{action.ship_date}",
                ACK + "*068*{action.ship_date?}**VN*{action.substitute[VN]?}",
                {"standard": "ACK"},
            ],
            {"write": "N9*TD*{action.reason:cause}", "when": REJECTED},
            "N9*L1*NOTE*{action.note?}",
        ),
        "summary": st.sampled_from([[], ["CTT*{count.lines}*{sum.ordered}"], [{"standard": "CTT"}]]),
        "tables": st.fixed_dictionaries(
            {
                "cause": st.just(DEMANDING["tables"]["cause"]),
                "verdict": st.sampled_from(
                    [TABLES["verdict"], TABLES["verdict"], {"accepted": "AT", "rejected": "RD"}]
                ),
                "status": st.sampled_from([TABLES["status"], {"accepted": "AC"}, TABLES["status"] | {"on_hold": "IH"}]),
            }
        ),
        "fields": st.just(DEMANDING["fields"]),
        "lines_when": st.sampled_from([{}, {}, {"line.outcome": ["changed", "rejected"]}]),
        "send_when": st.sampled_from([{}, {}, {}, {"answer.cancels": ["yes"]}]),
    }
)


def entry(data, question, line):
    """From what the form offers."""
    needs, forbidden = (
        needs_of(question.profile),
        forbidden_choices(request_for(question.header, line), question.profile),
    )
    amounts = data.draw(st.sampled_from([[line.quantity], [line.quantity], [line.quantity - 5, 5], [7]]))
    parts = st.builds(
        PartEntry,
        choice=st.sampled_from([choice for choice in CHOICES if choice not in forbidden]),
        ship=st.sampled_from(["2031-02-03", "2031-02-03", ""]),
        item=st.just("NEW-1"),
        reason=st.sampled_from(needs.reasons or [""]),
        note=texts,
    )
    drawn = [data.draw(parts) for _ in amounts]
    price = data.draw(st.sampled_from(["", "3.25"])) if needs.takes_price else ""
    return LineEntry(tuple(replace(part, quantity=str(each)) for part, each in zip(drawn, amounts, strict=True)), price)


def careful_entry(data, question, line):
    """One choice for the whole line, with its date or its reason, as a strict buyer's form leaves room for."""
    forbidden = question.forbidden(request_for(question.header, line))
    choice = data.draw(st.sampled_from([choice for choice in CHOICES if choice not in forbidden]))
    reason = data.draw(st.sampled_from(question.needs.reasons or [""]))
    return LineEntry((PartEntry(choice, quantity=str(line.quantity), ship="2031-02-03", item="NEW-1", reason=reason),))


def answer_by_form(world, data, order=None, entry=entry, numbers=texts):
    """Says whether a document was sent."""
    order, rep = order or world.order(header=HEADER), world.actor(world.rep)
    question = Question(order)
    draft = drafts.open_draft(question, by=rep)
    drafts.put_entries(draft, {line.key: entry(data, question, line) for line in question.lines}, by=rep)
    whole_order.give(draft, Given(data.draw(numbers), fields={"mode": "M"}), seen=draft.version, by=rep)
    said = review(draft, question)
    blockers = [message for _, message in said.blockers]
    # That heading means that the form let pass what only the check of the finished document caught.
    assert not any("was not sent" in each for each in blockers), blockers
    try:
        drafts.submit_draft(draft, version=draft.version, by=rep)
    except Refusal as refusal:
        on_rows = [each.message.lower() for state in drafts.states(draft, question) for each in state.problems]
        unsaid = [
            each for each in refusal.reasons if each not in blockers and each.partition(": ")[2].lower() not in on_rows
        ]
        assert (unsaid, said.is_ready) == ([], False)
        return False
    assert said.is_ready
    document = current_acknowledgment(world.refresh(order)).document
    assert document is None or grammar_errors(document) == []
    return document is not None


def test_generated_layouts(shared_world):
    sent = []

    @settings(max_examples=50, phases=[Phase.generate])
    @given(layouts, st.data())
    def check(layout, data):
        with shared_world() as world:
            use_layout(world, **layout)
            sent.append(answer_by_form(world, data))

    check()
    assert {True, False} == set(sent)


@pytest.mark.parametrize("name", shipped_profiles())
def test_shipped_profiles(shared_world, name):
    @settings(max_examples=6, phases=[Phase.generate])
    @given(st.data())
    def check(data):
        with shared_world() as world:
            fields = shipped_profiles()[name].layouts.fields_per("partnership")
            world.configure(name, **{f"field.{each.name}": next(iter(each.choices), "D14") for each in fields})
            answer_by_form(world, data)

    check()


@pytest.mark.parametrize("name", starting_points())
def test_starting_points(world, shared_world, name):
    start = starting_points()[name]
    save_profile(start, replaces=0, by=SYSTEM)
    world.configure(name, field=dict.fromkeys(start.fields, "417"))
    ship_from.save_default(world.partnership.supplier, {"name": "Main works"}, by=SYSTEM)
    full, sparse = world.order(FULL_LINES, FULL_HEADER), world.order(LINES, HEADER, po="7002")
    sent = []

    @settings(max_examples=5, phases=[Phase.generate])
    @given(st.data())
    def check(data):
        with shared_world():
            sent.append(answer_by_form(world, data, world.refresh(full), careful_entry, st.just("S1")))
        with shared_world():
            answer_by_form(world, data, world.refresh(data.draw(st.sampled_from([full, full, sparse]))))

    check()
    assert True in sent
