"""Reading a fab folder, drafting one from a move log, and writing plans for spreadsheets.

A table is read in layers: `text` or `workbook` gives a `grid` of cells, `header` finds the columns
in it, `sheet` gives the rows under them, and `table` (or `moves`, for speed) their values.
"""
