"""The scheduler: plans, calls and swaps in, changes to the shift sheet out."""
