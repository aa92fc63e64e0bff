"""Orders from buyers without EDI: as JSON, as a sheet of lines, or typed in the portal."""
