from fabstaff_cli.main import main

main()
