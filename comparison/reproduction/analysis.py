"""The paper's summaries and tests, for any table of cell means: ours or its own."""

import pandas as pd

from ..statistics import Significance, kolmogorov_smirnov


def by_size(means: pd.DataFrame) -> pd.DataFrame:
    """The mean for each n, and over all."""
    return pd.concat([means.groupby("n").mean().rename(index=str), means.mean().to_frame("all").T])


def by_factor(means: pd.DataFrame) -> pd.DataFrame:
    """The rows of Tables 4 to 6: for each n, the mean at each level of w1 and of w2."""
    rows = {
        (str(n), f"{factor} = {level}"): row
        for n, cells in means.groupby("n")
        for factor in ("w1", "w2")
        for level, row in cells.groupby(factor).mean().iterrows()
    }
    rows |= {(str(n), "all"): row for n, row in by_size(means).iterrows()}
    return pd.DataFrame(rows).T.rename_axis(["n", "cells"])


def normality(means: pd.DataFrame) -> Significance:
    """Test the residuals of a linear model with an effect for the method and one for n.

    The paper does not give its model. On its Table 3, this one gives the statistic that it prints.
    """
    within_method = means - means.mean()
    size_effect = within_method.mean(axis="columns").groupby("n").transform("mean")
    return kolmogorov_smirnov(within_method.sub(size_effect, axis="index"))
