"""The supplier's answer: drafts, line actions, checks against the profile, and what is written from it."""

from portal import old_names

old_names.install()
