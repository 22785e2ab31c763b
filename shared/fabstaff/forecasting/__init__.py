"""Forecasting each work center's daily demand from the moves and the production plan."""
