"""Our own search: branch and bound, lower bounds and heuristics, for every problem."""
