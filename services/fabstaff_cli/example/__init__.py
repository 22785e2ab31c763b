"""The example fabs that `fabstaff example` writes."""
