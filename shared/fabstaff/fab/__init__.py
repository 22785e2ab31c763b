"""The domain: a fab's settings, calendar, roster, moves, production plan and process model."""
