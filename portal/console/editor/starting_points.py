"""Profiles to start from, for buyers whose guides are public. They are never in force until an admin saves one."""

import tomllib
from functools import cache
from importlib.resources import files

from portal.partners.profiles import Profile, build_profile


@cache
def starting_points() -> dict[str, Profile]:
    sources = sorted(files(__package__).joinpath("starts").iterdir(), key=lambda source: source.name)
    profiles = [build_profile(tomllib.loads(source.read_text("utf-8"))) for source in sources]
    return {profile.name: profile for profile in profiles}
