"""A fab's live data: reading it, matching typed names to it, and comparing a folder with it."""
