"""Enumeration and the paper's branch and bound."""
