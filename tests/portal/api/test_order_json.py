from pydantic import TypeAdapter

from portal.api import order_json, responses
from tests.support.world import act, line

HEADER = ["DTM*002****RD8*20310301-20310305", "N1*ST*Benton depot*92*6094", "N3*1 Mill Road", "N4*Benton*AR*72015"]
LINES = [
    "PO1*1*100*EA*2.5**VN*HINGE-6",
    "SDQ*EA*92*0101*70*0102*30",
    "SCH*60*EA***010*20310110",
    "SCH*30*EA***010*20310210",
    "N1*ST*Reno depot*92*7011",
    "PO1*2*40*CA*18.4**VN*BRACE-3",
]


def test_order_gives_places_dates_and_splits_as_data(world):
    data = order_json.describe(world.order(LINES, HEADER))
    split, plain = data["lines"]
    assert (data["shipTo"]["id"], data["shipTo"]["street"], data["shipTo"]["city"]) == (
        "6094",
        ["1 Mill Road"],
        "Benton",
    )
    assert [(each["type"], each["date"]) for each in data["dates"]] == [("064", "2031-03-01"), ("063", "2031-03-05")]
    assert (split["shipTo"]["name"], plain["shipTo"]) == ("Reno depot", None)
    assert [(each["id"], each["quantity"]) for each in split["stores"]] == [("0101", "70"), ("0102", "30")]
    assert [(each["quantity"], each["date"]) for each in split["schedules"]] == [
        ("60", "2031-01-10"),
        ("30", "2031-02-10"),
    ]
    assert (split["storesAddUp"], split["schedulesAddUp"], plain["storesAddUp"]) == (True, False, None)
    assert (plain["requestedDeliveryDate"], plain["actions"]) == ("2031-03-05", [])


def test_promise_is_given_as_actions_and_the_schema_names_every_key(world):
    order = world.order(LINES, HEADER)
    world.answer(order, line(act("accepted", 60), act("backordered", 40, "2031-04-01"), price="2.75"))
    first = order_json.describe(order)["lines"][0]
    said = [
        (each["status"], each["quantity"], each["unitPrice"], each["scheduledShipDate"]) for each in first["actions"]
    ]
    assert said == [("accepted", "60", "2.75", None), ("backordered", "40", "2.75", "2031-04-01")]
    assert TypeAdapter(responses.PromisedLine).validate_python(first) == first
