"""From a plan to the shift sheet: who works each coming shift, and whom to call in."""
