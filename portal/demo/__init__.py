"""The demo: invented companies, whose documents go through the real services."""
