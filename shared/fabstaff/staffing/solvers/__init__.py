"""One crew's assignment problem, and the two solvers for it."""
