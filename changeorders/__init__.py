"""Change orders: reading them, the supplier's reply, and the buyer's decision."""

from portal import old_names

old_names.install()
