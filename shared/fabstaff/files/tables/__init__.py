"""Finding a table's file, header and columns, and validating its rows."""
