"""Fills an empty demo database with some weeks of trade."""

from dataclasses import replace

from django.db import transaction

from acknowledgments import submission
from acknowledgments.values import Answer, reject_line
from portal.demo import (
    cast,
    documents,
    scene_api,
    scene_buyers,
    scene_changes,
    scene_exchange,
    scene_order_entry,
    scene_partners,
    scene_people,
    scene_reps,
    scene_stock,
    scene_stores,
)
from portal.demo.stage import Stage
from portal.orders import lifecycle, updates
from portal.partners.models import User

_WEEKS = 9


@transaction.atomic
def seed_once() -> None:
    if User.objects.exists():
        return
    stage = Stage()
    _history(stage)
    _rejection(stage)
    _waiting(stage)
    scene_changes.play(stage)
    scene_stores.play(stage)
    _held(stage)
    # The exchange goes last, so that every other scene's replies get their receipts.
    for scene in (
        scene_partners,
        scene_people,
        scene_api,
        scene_reps,
        scene_order_entry,
        scene_stock,
        scene_buyers,
        scene_exchange,
    ):
        scene.play(stage)


def _history(stage: Stage) -> None:
    for week in range(_WEEKS, 0, -1):
        for trade in cast.TRADES:
            hours = week * 168 - stage.random.uniform(0, 110)
            with stage.at(hours):
                order = stage.order(trade)
            with stage.at(hours - trade.pace * stage.random.uniform(0.2, 1.8)):
                stage.answer(trade, order)
            order.refresh_from_db()
            if week > 3 and order.status in lifecycle.CONFIRMED:
                with stage.at(hours - 24 * 14):
                    updates.mark_received(order, by=stage.person(trade.buyer))


def _rejection(stage: Stage) -> None:
    with stage.at(130):
        order = stage.order(cast.MAIN, cast.HARDWARE[-1:])
    with stage.at(127):
        lines = {line.key: reject_line(line, "invalidPrice") for line in order.open_lines()}
        answer = Answer(lines, note="The chain was repriced this month. Please reorder.", reason="invalidPrice")
        submission.submit(order, answer, revision=order.revision, by=stage.person(cast.TINDALE))


def _waiting(stage: Stage) -> None:
    for trade, hours in zip(cast.TRADES[3:] * 2, (52, 30, 9, 2), strict=True):
        with stage.at(hours):
            stage.order(trade)
    with stage.at(29):
        stage.order(cast.MAIN, cast.HARDWARE[:5])
    with stage.at(19):
        stage.order(cast.MARKETPLACE, cast.HARDWARE[2:6])
    with stage.at(7):
        stage.order(cast.STRICT, conditions="N")
    with stage.at(5):
        sizes = [replace(item, number=f"{item.number}-{n:02}") for n in range(1, 13) for item in cast.HARDWARE]
        stage.order(cast.MAIN, sizes)
    for hours in (4, 2, 1):
        with stage.at(hours):
            stage.order(cast.MAIN)


def _held(stage: Stage) -> None:
    with stage.at(3):
        stranger = replace(
            cast.MAIN, buyer=cast.Company("Quillon Farm Supply", "QUILLON", "5 Silo Road", ("Ames", "IA", "50010"))
        )
        lines = [(cast.HARDWARE[4], 96)]
        stage.send(stranger, "850", documents.order_rows(stranger, "QF-1001", lines, stage.now.date()))
        rows = documents.order_rows(cast.MAIN, "45001999", lines, stage.now.date())
        stage.send(cast.MAIN, "850", [(*row[:2], "9 6", *row[3:]) if row[0] == "PO1" else row for row in rows])
