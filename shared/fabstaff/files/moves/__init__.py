"""Reading a move log, which has millions of rows, column by column."""
