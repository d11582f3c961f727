"""The tables in which the terminal and a notebook show relaxations. Their cells are text."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

import pandas as pd

from .measured import Measured

MOST_JOBS_SHOWN, MOST_MACHINES_SHOWN, MOST_VARIABLES_SHOWN = 16, 4, 20


def tables_of(relaxations: Sequence[Measured]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table with its title. Several instances get means, and no solutions."""
    is_single = len({id(x.instance) for x in relaxations}) == 1
    by_method = defaultdict(list)
    for relaxation in relaxations:
        by_method[relaxation.method].append(relaxation)
    yield _heading(relaxations, is_single), _summary(relaxations, is_single)
    if not is_single:
        gaps = [_percent(fmean(x.lp_gap for x in own)) for own in by_method.values()]
        yield "Means", pd.DataFrame({"method": list(by_method), "LP gap": gaps})
    yield _groups_side_by_side(by_method, is_single)
    for relaxation in relaxations if is_single else ():
        yield from _solution_tables(relaxation)


def _heading(relaxations: Sequence[Measured], is_single: bool) -> str:
    first = relaxations[0]
    problems = "; ".join(dict.fromkeys(str(x.instance.problem) for x in relaxations))
    waiting = ", with waiting" if first.allow_idle else ""
    return (
        f"LP relaxation{f' of {first.instance.name}' if is_single else 's'} ({problems}{waiting})"
    )


def _summary(relaxations: Sequence[Measured], is_single: bool) -> pd.DataFrame:
    best = "optimum" if all(x.best_is_optimal for x in relaxations) else "best known"
    sizes = ("variables", "binaries", "constraints", "nonzeros", "fractional")
    return pd.DataFrame(
        ({} if is_single else {"instance": x.instance.name})
        | {"method": x.method, "LP bound": _number(x.lp_bound), best: f"{x.best_value:,}"}
        | {"LP gap": _percent(x.lp_gap)}
        | {size: f"{getattr(x, size):,}" for size in sizes}
        for x in relaxations
    )


def _groups_side_by_side(
    by_method: dict[str, list[Measured]], is_single: bool
) -> tuple[str, pd.DataFrame]:
    """One method has two columns. Each of several has one, so that the table stays narrow."""
    noun, spell = ("bound", _number) if is_single else ("gap", _percent)
    columns = {}
    for method, own in by_method.items():
        groups = pd.concat([x.groups for x in own]).groupby("group", sort=False)
        is_known = groups.count().eq(groups.size(), axis="index")  # No LP ran out of time.
        means = groups.mean().where(is_known)
        binding = means["binding"].map("{:,.0f} of ".format) + means["rows"].map("{:,.0f}".format)
        without = means[f"{noun}_without"].map(spell)
        columns[method] = without + " (" + binding + ")"
    title = (
        f"The {'' if is_single else 'mean '}{noun} without each group of rows (and how many bind)"
    )
    if len(columns) == 1:
        columns = {f"{noun} without": without, "binding": binding}
    table = pd.concat(columns, axis="columns", sort=False).fillna("").rename_axis("group")
    return title, table.reset_index(allow_duplicates=True)


def _solution_tables(relaxation: Measured) -> Iterator[tuple[str, pd.DataFrame]]:
    method, order, operations = relaxation.method, relaxation.order, relaxation.operations
    if order is None or len(order) > MOST_JOBS_SHOWN:
        fractions = relaxation.solution.query("fractional").head(MOST_VARIABLES_SHOWN)
        table = fractions[["variable"]].assign(value=fractions["value"].map("{:.3f}".format))
        if len(table):
            yield f"{method}: {len(table)} of {relaxation.fractional:,} fractional variables", table
    else:
        shares = order.map(lambda share: f"{share:.2f}" if share >= 0.005 else "")
        yield f"{method}: the LP's order", shares.reset_index(allow_duplicates=True)
    if operations is not None and len(relaxation.instance) <= MOST_JOBS_SHOWN:
        columns = {
            f"{name.replace('_', ' ')} {machine}": times[name].droplevel("machine").map(_number)
            for machine, times in operations.groupby("machine")
            for name in times.columns
            if machine in range(1, MOST_MACHINES_SHOWN + 1)
        }
        title = f"{method}: the LP's times on each machine, and the true time from such a start"
        yield title, pd.DataFrame(columns).reset_index()


def _number(value: float) -> str:
    if pd.isna(value):
        return "timed out"
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def _percent(share: float) -> str:
    return "-" if pd.isna(share) else f"{share:.1%}"
