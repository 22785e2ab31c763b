"""What commands need to run: child processes, the embedded server, connections and logs."""
