"""The `fabstaff` command.

PYTEST_DONT_REWRITE keeps pytest from warning when this package was imported before it started.
"""
