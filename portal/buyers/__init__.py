"""A buyer's view across orders: the home page, search and reports."""
