"""Shipped data: examples, counterexamples, reference optima and the paper's tables."""

from pathlib import Path

FOLDER = Path(__file__).parent
