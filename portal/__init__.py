"""Ackline: a self-hosted portal for supplier acknowledgments."""

from portal import old_names

old_names.install()
