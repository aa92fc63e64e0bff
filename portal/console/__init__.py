"""The admin's pages for partnerships and profiles."""
