"""What the searches share: the compiled evaluator, the incumbent and the memory cap."""
