"""The events that travel on the streams, as CloudEvents 1.0."""
