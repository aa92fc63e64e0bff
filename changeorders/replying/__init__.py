"""The supplier's reply to a change: what it does to the promises, and the document that says so."""
