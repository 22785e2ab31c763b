"""Files as grids of text cells: delimited text in any encoding, and Excel workbooks."""
