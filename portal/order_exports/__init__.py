"""Orders for the supplier's own systems: pick lists, line exports, and the feed of changed orders."""
