"""The JSON acknowledgment: its shape, and reading and writing it."""
