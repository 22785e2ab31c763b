"""From moves and the schedule to each work center's daily demand."""
