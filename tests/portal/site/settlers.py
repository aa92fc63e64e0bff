"""Migrates a new database and puts the tests' cast in it. Runs as a process of its own."""

from django.conf import settings
from django.core.management import call_command

from tests.support.world import World


def main():
    call_command("migrate", verbosity=0)
    # Nobody signs in by password here, and the real hasher would take seconds.
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    world = World()
    cookie = settings.SESSION_COOKIE_NAME
    return {
        role: {cookie: world.client(getattr(world, role)).cookies[cookie].value}
        for role in ("rep", "buyer", "outsider", "admin")
    }
