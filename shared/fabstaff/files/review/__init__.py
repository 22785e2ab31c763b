"""Comparing a folder's tables with one another, and saying what they hold."""
