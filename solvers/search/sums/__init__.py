"""The proof of a sum: walks over the clocks, which bound a tree and are refined in a graph."""
