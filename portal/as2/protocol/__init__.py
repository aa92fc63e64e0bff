"""AS2 messages and their MDNs, from bytes to values and back. No Django."""
