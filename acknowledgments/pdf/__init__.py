"""The PDF confirmation."""
