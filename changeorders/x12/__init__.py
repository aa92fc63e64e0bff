"""Reads the 860, and writes the 860 and the 865."""
