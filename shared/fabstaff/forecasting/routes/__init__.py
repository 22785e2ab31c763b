"""Forecasting from routes: learning them from the log, and sending lots down them.

`traced_log` learns through `steps`, `lot_traces`, `repairs`, `transitions` and `learn`.
`route_forecast` then feeds `wip`, `starts` and `capacity` into the `projection`.
"""
