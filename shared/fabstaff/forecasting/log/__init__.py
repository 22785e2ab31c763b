"""The move log: compact storage, daily history, feed outages and pruning."""
