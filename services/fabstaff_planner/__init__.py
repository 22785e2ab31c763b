"""The planner: forecasts and the roster in, plans out."""
