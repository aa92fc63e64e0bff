"""Takes documents out of the archives and mails that they travel in. Uses no database."""
