"""The methods, and the one path by which their answers are checked."""
