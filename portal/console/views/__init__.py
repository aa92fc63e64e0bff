"""The admin's pages for partnerships, profiles and checking a file."""
