"""Comments on an order or a line, seen by both sides."""
