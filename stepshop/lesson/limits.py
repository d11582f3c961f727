"""How large an instance each part of the page takes."""

from typing import NamedTuple


class Limits(NamedTuple):
    """Numbers of jobs, but for `tree_nodes`."""

    chart: int = 500
    slow_heuristics: int = 500
    model_numbers: int = 30
    all_rows: int = 8
    relaxation: int = 20
    tree: int = 10
    tree_nodes: int = 5000


LIMITS = Limits()
