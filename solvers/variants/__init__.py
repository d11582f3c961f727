"""Our search for every problem but the paper's. docs/variants-search.md has the proofs."""
