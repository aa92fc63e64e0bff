"""People's accounts: invitations, signing in, two-factor authentication, and managing others."""
