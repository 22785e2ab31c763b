"""Reading a table that has a figure for each name and period: the mix, or supplied demand."""
