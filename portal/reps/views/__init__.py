"""The rep's pages."""
