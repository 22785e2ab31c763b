"""What the planner knows of each operator: history, qualifications and constraints."""
