"""Choosing a center for each operator and period: the problem, and the search that solves it."""
