"""The commands, each imported only when it is run. `fabstaff_cli.command_table` lists them."""
