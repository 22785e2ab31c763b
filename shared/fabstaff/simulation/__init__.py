"""A discrete-event simulation of a fab, on SimPy.

An `experiment` says what to simulate, and a `run` holds the results. `engine` simulates it, with a
`station` for each tool group, the `operators` of each work center and a `clock`. `replicates` makes
several runs in other processes, and `report` makes one in this process and passes its moves on.
`load` works out visits and tool loads without simulating.

`experiment`, `run`, `load` and `replicates` can be imported without loading SimPy.
"""
