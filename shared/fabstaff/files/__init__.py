"""Reading and checking a fab folder, and writing plans for spreadsheets.

`folder` opens a fab folder, and `check` reports all that is wrong with one. Both read a table
through these layers, from the bottom:

- `sources` turns a text file or a workbook into a grid of text cells.
- `tables` finds the header in the grid and gives the rows under it, which `cells` helps to parse.
- `readers` makes the roster, production plan and process model from rows. `moves` reads the move
  log by columns, for speed, and `autosched` imports a model from AutoSched AP files.

Every layer is given a `ReadContext`, with the settings that `fab_toml` read and the `diagnostics`
that errors go to. `export` writes plans. Drafting a new folder is in `fabstaff.scaffold`.
"""
