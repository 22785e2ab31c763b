"""Running a fab's own past again, day by day, and pricing several ways of staffing it.

`run` goes through the days. Each of the `ways` chooses the day's assignments, `people` follows what
those do to each operator, and `pricing` puts a price on that and on what then happened. `result`
is the output, and `chart` draws it.
"""
