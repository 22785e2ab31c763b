"""The commands. `fabstaff_cli.app` lists them, and imports each only when it is run."""
