"""The entry point of `python -m fabstaff_cli`."""

from fabstaff_cli.main import main

main()
