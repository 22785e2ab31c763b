"""A discrete-event fab on SimPy. SimPy is loaded only by running a `FabSimulation`."""
