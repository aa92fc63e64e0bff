"""The pages on which changes are made, clarified and answered."""
