"""The problem of covering short shifts with calls and loans, and its solvers."""
