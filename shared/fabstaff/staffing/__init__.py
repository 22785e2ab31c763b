"""From demand and the roster to staffing levels and assignments: Wu and Fu's model."""
