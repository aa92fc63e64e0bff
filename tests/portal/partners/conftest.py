import pytest

from portal.partners.models import Membership


@pytest.fixture
def mail(settings, mailoutbox):
    settings.MAIL_ENABLED, settings.SITE_URL = True, "https://orders.example.com"
    return mailoutbox


@pytest.fixture
def tindale(world):
    return world.partnership.supplier


@pytest.fixture
def lead(world, tindale):
    return world.person("Lena Lead", tindale, Membership.Role.LEAD)


@pytest.fixture
def agent(world, tindale):
    """Works for Tindale and for another supplier."""
    user = world.person("Aggie Agent", tindale)
    Membership.objects.create(user=user, organisation=world.other_partnership.supplier)
    return user
