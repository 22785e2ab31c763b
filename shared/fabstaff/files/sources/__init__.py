"""Files as grids of text cells: delimited text, workbooks, web pages and Parquet."""
