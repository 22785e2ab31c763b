"""Redis streams: their catalog, the runtime of the services, clients, and administration."""
