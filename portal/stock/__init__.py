"""A supplier's item list, and the answers that are made from it."""
