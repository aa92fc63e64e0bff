"""Whatever the form lets a rep send is an 855 that another grammar accepts and that says the same again."""

from datetime import date, timedelta
from decimal import Decimal

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from acknowledgments.drafting import drafts
from acknowledgments.drafting.entries import SUBSTITUTE_ID_TYPES, LineEntry, PartEntry
from acknowledgments.drafting.subjects import Question
from acknowledgments.reasons import REASONS
from portal.exchange.inspection import inspect
from portal.x12.definitions.sets import RELEASES
from tests.support import edi

NOTES = st.text(max_size=20).map(lambda text: text.replace("\0", "").strip()) | st.sampled_from(
    ["~*>^", "x" * 600, "."]
)
ITEMS = st.text("AZ09-*~>^|/ ", min_size=1, max_size=12).map(str.strip).filter(bool)
AMOUNTS = st.decimals(Decimal("0.001"), Decimal(99_999), places=3)
DAYS = st.none() | st.dates(date(2026, 1, 1), date(2030, 1, 1))


@st.composite
def parts(draw, choices):
    choice, ship = draw(st.sampled_from(choices)), draw(DAYS)
    delivery = draw(st.sampled_from([None, (ship or date(2027, 1, 1)) + timedelta(days=3)]))
    dated = choice in ("accepted", "backordered", "substituted")
    return PartEntry(
        choice=choice,
        quantity=f"{draw(AMOUNTS):f}",
        ship=str(ship or "") if dated else "",
        delivery=str(delivery or "") if dated else "",
        id_type=draw(st.sampled_from(SUBSTITUTE_ID_TYPES)),
        item=draw(ITEMS) if choice == "substituted" else "",
        reason=draw(st.sampled_from(list(REASONS))) if choice == "rejected" else "",
        note=draw(NOTES),
    )


@st.composite
def scenarios(draw):
    profile = draw(st.sampled_from(["generic", "generic", "amazon-retail"]))
    choices = ["accepted", "backordered", "rejected"] + ["substituted", "onHold"] * (profile == "generic")
    prices = st.just(Decimal("2.5")) | AMOUNTS
    entry = st.builds(LineEntry, st.lists(parts(choices), min_size=1, max_size=3).map(tuple), prices.map("{:f}".format))
    return profile, draw(st.lists(entry, min_size=1, max_size=3))


def typed(entry):
    supplies = any(part.choice not in ("rejected", "onHold") for part in entry.parts)
    actions = [
        (
            part.choice.replace("substituted", "accepted"),
            Decimal(part.quantity),
            part.ship or None,
            part.delivery or None,
            [{"type": part.id_type, "value": part.item}] if part.item else None,
        )
        for part in entry.parts
    ]
    return Decimal(entry.price if supplies else "2.5"), actions


def read_back(line):
    keys = ("shipDate", "deliveryDate", "substitute")
    return Decimal(line["unitPrice"]), [
        (a["status"], Decimal(a["quantity"]), *map(a.get, keys)) for a in line["actions"]
    ]


@settings(max_examples=80)
@given(
    scenario=scenarios(), version=st.sampled_from(RELEASES), price_in=st.sampled_from(["PO104", "CTP03"]), note=NOTES
)
def test_any_answer_the_form_allows_is_accepted_and_reads_back(shared_world, scenario, version, price_in, note):
    profile, entries = scenario
    with shared_world() as world:
        world.configure(profile, **({"price_in": price_in} if profile == "generic" else {}))
        totals = [sum(Decimal(part.quantity) for part in entry.parts) for entry in entries]
        lines = [f"PO1*{number}*{total:f}*EA*2.5**VN*ORDERED-{number}" for number, total in enumerate(totals, 1)]
        order, rep = world.order(lines, ["DTM*002*20270601"], version=version), world.actor(world.rep)
        draft = drafts.open_draft(Question(order), by=rep)
        states = drafts.put_entries(draft, dict(enumerate(entries, 1)), by=rep)
        assume(all(state.answered for state in states))
        drafts.save_header(draft, "".join(filter(str.isprintable, note))[:30], note, version=0, by=rep)
        drafts.submit_draft(draft, version=draft.version, by=rep)

        content = bytes(order.acknowledgments.get().document.content)
        assert edi.grammar_errors(content) == []
        (document,) = inspect(content).documents
        assert list(map(read_back, document["lines"])) == list(map(typed, entries))
