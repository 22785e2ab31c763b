"""Parsers for the text of one cell: dates, numbers and names."""
