"""The cost model: the operators that forecast hours need, and the cost of any staffing level."""
