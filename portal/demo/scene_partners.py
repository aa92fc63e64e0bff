"""A profile that the admin made, and a partnership still in test that uses it."""

from portal.console import onboarding
from portal.console.sample import save_profile
from portal.demo import cast
from portal.demo.stage import Stage
from portal.partners.actors import Actor
from portal.partners.models import Partnership, User, find_profile
from portal.partners.partnerships import Side, Terms, known_buyer
from portal.partners.profiles import DEFAULT


def play(stage: Stage) -> None:
    admin = Actor.of(User.objects.get(email=cast.ADMIN[1]))
    first = find_profile(DEFAULT).with_settings(
        {
            "name": "ostrander",
            "title": "Ostrander Rail Works",
            "description": "Certified parts only, so no substitutes. Every backorder needs a date.",
            "actions": ["accepted", "backordered", "rejected", "onHold"],
            "choreography": "strict",
        }
    )
    with stage.at(24 * 6):
        save_profile(first, replaces=0, by=admin)
    with stage.at(24 * 2):
        save_profile(first.with_settings({"require_backorder_date": True}), replaces=1, by=admin)
        buyer = Side("ZZ", cast.OSTRANDER.isa_id)
        setup = onboarding.Setup(
            Side(buyer.qualifier, buyer.isa_id, organisation=known_buyer(buyer)),
            Side("ZZ", "HALDEN", "Halden Forge"),
            Terms(first.name, time_zone="America/New_York", response_hours=48),
            vendor_number="20417",
        )
        onboarding.create(setup, Partnership.State.TEST, (5200, 5200), by=admin)
