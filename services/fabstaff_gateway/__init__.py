"""The gateway: the streams over HTTP, and the supervisor's page."""
