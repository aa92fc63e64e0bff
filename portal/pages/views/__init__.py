"""The start page and the order page."""
