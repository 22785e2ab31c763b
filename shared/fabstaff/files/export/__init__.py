"""Writing plans for spreadsheets."""
