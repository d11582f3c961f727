"""What a subject is tried on: edge cases, a search for counterexamples, and shrinking."""
