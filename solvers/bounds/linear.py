"""HiGHS as the bounds use it: for linear programs only."""

import highspy


def new_highs() -> highspy.Highs:
    """A silent, empty model."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    return highs
