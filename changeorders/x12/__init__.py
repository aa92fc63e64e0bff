"""Reads and writes the 860."""
