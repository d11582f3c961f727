"""Reading and writing instance and schedule files."""
