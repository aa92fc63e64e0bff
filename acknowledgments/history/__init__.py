"""What a supplier has said about an item before, and what the form makes of that."""
