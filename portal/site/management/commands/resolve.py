from argparse import ArgumentParser
from typing import Any

from portal.core.errors import Refusal
from portal.exchange.arrivals import Status
from portal.holds.finding import find_hold
from portal.holds.resolving import Resolution, resolve
from portal.partners.actors import COMMAND_LINE
from portal.site.management import base
from portal.stock.answering import running

_BY_COMMAND = "Settled on the command line."


def placed(text: str) -> tuple[str, str]:
    place, equals, value = text.partition("=")
    return (place, value) if equals else ("", text)


class Command(base.Command):
    help = "Settles one held document or change. Exits with 1 if it is still held afterwards."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("id", metavar="ID", help="as `held` lists it")
        parser.add_argument("--as", dest="choice", required=True, help="one of the choices that `held` lists")
        parser.add_argument("--remember", action="store_true", help="save the choice for the partnership")
        parser.add_argument("--reason", default=_BY_COMMAND, help="why, for the record")
        parser.add_argument("--to", default="", help="the id that `held` lists for an order or a supplier, or its name")
        parser.add_argument(
            "--value",
            metavar="[PLACE=]VALUE",
            type=placed,
            action="append",
            default=[],
            help="a value to supply, or the answer to a further question of a change",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        hold = find_hold(options["id"])
        resolution = Resolution(
            options["choice"],
            reason=options["reason"],
            remember=options["remember"],
            to=options["to"],
            values=dict(options["value"]),
        )
        outcome = resolve(hold, resolution, by=COMMAND_LINE)
        running.run_due()
        if outcome.status == Status.HELD:
            raise Refusal(f"{hold.title}: {outcome.words}")
        self.stdout.write(f"{hold.title}: {outcome.status}")
