"""Works out what a change does to the order, or why that is not clear."""
