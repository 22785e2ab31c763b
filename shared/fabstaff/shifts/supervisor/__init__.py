"""Checking and recording what a supervisor enters about calls, swaps and overtime."""
