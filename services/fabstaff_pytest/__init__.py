"""The pytest plugin, whose fixture `fabstaff_system` gives a test a running system."""
