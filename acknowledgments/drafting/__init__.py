"""A rep's unsent answer: what is typed, the warnings on it, and its review."""
