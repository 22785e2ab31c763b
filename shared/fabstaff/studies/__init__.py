"""Experiments on a fab: the replay, the backtest, replicates and the check of interference."""
