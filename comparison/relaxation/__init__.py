"""A formulation's LP relaxation: its bound, the rows that earn it, and its fractional solution."""
