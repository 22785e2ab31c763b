"""Drafting a fab folder from a move log."""
