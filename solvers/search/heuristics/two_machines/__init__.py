"""The heuristic for the paper's problem."""
