"""The scheduler: plans and declined calls in, changes to the shift sheet out."""
