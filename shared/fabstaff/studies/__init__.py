"""Experiments on a fab: the replicate study, the check of interference, and the backtest."""
