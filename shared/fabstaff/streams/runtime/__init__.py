"""Running a service on Redis: the lease, reading, recovery and the atomic commit."""
