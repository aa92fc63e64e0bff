"""The ways out of every hold, and an admin's corrections to an order."""
