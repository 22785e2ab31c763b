"""Looking after a fab in Redis: status, metrics, retention, dead letters and backups."""
