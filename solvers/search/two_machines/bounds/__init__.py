"""Lower bounds on the makespan; docs/bounds.md has the proofs."""
