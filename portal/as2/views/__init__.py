"""The endpoint, the set-up page and the downloads."""
