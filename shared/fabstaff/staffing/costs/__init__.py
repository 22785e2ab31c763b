"""From forecast hours to the operators needed, and the cost of any staffing level."""
