"""Sends a rejected reply again, corrected."""
