"""Writes the 855, reads it back, and checks it against the profile."""
