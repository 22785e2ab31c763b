"""Reading a skills matrix: its columns, its marks, its dates and its legend."""
