"""Fills a profile's layout from an order and its answer, and works out what the layout asks of a rep."""
