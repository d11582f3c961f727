"""What must hold of a model or a method, and where the true answers come from."""
