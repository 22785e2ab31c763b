"""Reading `fab.toml`, finding every error in it, and making do with the rest."""
