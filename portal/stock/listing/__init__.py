"""Reads, loads, edits and writes out an item list."""
