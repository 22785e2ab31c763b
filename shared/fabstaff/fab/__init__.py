"""The fab as its people describe it: settings, calendar, roster, moves and schedule."""
