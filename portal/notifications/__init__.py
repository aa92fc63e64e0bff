"""E-mail about orders."""
