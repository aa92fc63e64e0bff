"""Documents on their way out: numbered, checked, delivered, and matched to the buyer's receipts."""
