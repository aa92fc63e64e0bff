"""The pages for signing in, for one's own account, for managing people and for the audit log."""
