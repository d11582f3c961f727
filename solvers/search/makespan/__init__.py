"""The proof of a makespan: a tree that grows from both ends, with prices on time as its bound."""
