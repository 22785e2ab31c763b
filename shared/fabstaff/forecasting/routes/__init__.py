"""Learning each product's route from the log, and projecting lots along it."""
