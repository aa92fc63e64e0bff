"""A buyer's sample 850 and 855: drafting a profile from them, and comparing our reply with theirs."""
