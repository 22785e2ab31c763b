"""Finding, exporting and erasing what a fab holds about one person."""
