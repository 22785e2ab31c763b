"""Readers for the roster, the production plan and the process model."""
