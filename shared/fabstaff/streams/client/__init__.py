"""Sending inputs and reading outputs, for programs that are not services."""
