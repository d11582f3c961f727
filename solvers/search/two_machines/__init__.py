"""Our branch and bound; docs/bounds.md has the proofs."""
