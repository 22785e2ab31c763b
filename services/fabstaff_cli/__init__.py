"""The `fabstaff` command."""
