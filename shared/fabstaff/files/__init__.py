"""Reading a fab folder."""
