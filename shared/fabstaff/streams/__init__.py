"""Redis streams: their names, delivery to the services, and a client for everyone else."""
