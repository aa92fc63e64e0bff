"""Works out what the item list says to an order, and drafts or sends that."""
