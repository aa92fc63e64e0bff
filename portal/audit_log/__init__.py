"""Searching and exporting the audit log, whose subjects span every app."""
