"""Checking a method or a formulation against enumeration."""
