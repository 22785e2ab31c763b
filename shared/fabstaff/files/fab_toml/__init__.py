"""Reading `fab.toml`, finding every error in it, and salvaging its valid settings."""
