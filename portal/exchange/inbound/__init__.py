"""Files on their way in: collected, stored, read, routed, and receipted."""
