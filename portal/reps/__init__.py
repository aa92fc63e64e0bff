"""A rep's daily work across orders."""
