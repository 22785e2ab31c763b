"""The estimator: moves and the mix in, forecasts out."""
