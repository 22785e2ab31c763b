"""Reading and checking a fab folder, and writing plans for spreadsheets.

`folder` opens a fab folder, and `check` reports all that is wrong with one. Both read a table
through these layers, from the bottom:

- `sources` turns text, a workbook, Parquet or a web page into a grid of text cells.
- `tables` finds the header in the grid and gives the rows under it, which `cells` helps to parse.
- `readers` makes the roster, production plan and process model from rows. `moves` reads the move
  log by columns, for speed, and `autosched` imports a model from AutoSched AP files.
- `review` compares the tables with one another, and sums up what they hold.

Every layer is given a `ReadContext`, with the settings that `fab_toml` read and the `diagnostics`
that errors, warnings and notes go to. A note says what was done with a file that left no doubt. A
warning names an assumption and the setting that settles it.

`export` writes plans. Drafting a new folder is in `fabstaff.scaffold`.
"""
