"""The shift sheet, made from a plan: who works each coming shift, and whom to call in."""
