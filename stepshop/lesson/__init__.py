"""The interactive lesson page."""
