"""Importing a process model from AutoSched AP files."""
