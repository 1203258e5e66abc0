"""Length and age compositions as they are fitted: with sexes and tails joined, and then as arrays."""

import numpy as np
import pandas as pd
from scipy.special import gammaln, ndtr, xlogy

from sexdyn_core.arrays import Array
from sexdyn_core.assessment.layout import Layout, Numbering, padded
from sexdyn_core.assessment.model.records import NUMBER, Compositions, Dirichlet
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.stock import Rules

SEX_WEIGHTS = {"female": (1.0, 0.0), "male": (0.0, 1.0), "both": (1.0, 1.0)}
# Where a file adds nothing to its shares, an empty cell must still have a logarithm.
LEAST_ADDED = 1e-30


def fitted(plan: Plan, by_age: bool) -> pd.DataFrame:
    """The cells by age or by length. Each gains:

    - `seen`: whether the model's fish are counted in it, and `into`: the cell that takes them;
    - `active`: whether it is compared with the data, once sexes and tails are joined;
    - `size`: its sample's, and `robust`: its count with the constant added.
    """
    cells = plan.observed.cells
    cells = cells[cells["age"].notna() == by_age].reset_index(drop=True)
    cells = cells.assign(weight=cells["weight"] * (cells["year"] <= plan.last_year), seen=True)
    if plan.is_pooled or plan.joined:
        cells = _with_sexes_joined(cells, plan.is_pooled | cells["source"].isin(plan.joined), plan.is_pooled)
    into = _joined_tails(cells, plan.stock.rules)
    count = np.bincount(into, cells["count"], len(cells))
    cells = cells.assign(into=into, count=count, active=cells["seen"] & (into == cells.index))
    by_sample = cells.groupby("sample")
    size = by_sample["count"].transform("sum")
    added = np.array([rules.added for rules in plan.stock.rules])[cells["rules"].to_numpy(dtype=int)]
    rescale = 1 / (1 + added * by_sample["active"].transform("sum"))
    robust = cells["active"] * (cells["count"] + added * size) * rescale
    return _with_periods(
        cells.assign(size=size, added=added, rescale=rescale, robust=robust), plan.observed.periods
    )


def _with_periods(cells: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    """A sample that stands for several times gets cells for the others, whose fish go `into` its own."""
    others = [
        cells[cells["where"] == row.where].assign(
            **{name: getattr(row, name) for name in ("year", "time", "whole_year", "length_time")},
            seen=lambda own, share=row.share: share * own["seen"],
            active=False,
            count=0.0,
            robust=0.0,
        )
        for row in periods.itertuples()
    ]
    return pd.concat([cells, *others], ignore_index=True) if others else cells


def _with_sexes_joined(cells: pd.DataFrame, joining: pd.Series, across_samples: bool) -> pd.DataFrame:
    """Put both sexes' counts into the first of each pair of cells, and switch the other off."""
    # A key comes as one sample for each sex, which must be joined too.
    group = cells["sample"].mask((cells["source"] == "keys") & across_samples, -1)
    alike = cells.assign(group=group).groupby(
        ["group", "year", "fleet", "time", "part", "low", "high", "age", "error"], dropna=False
    )
    joined = joining & ((alike["sex"].transform("nunique") > 1) | across_samples)
    first = alike.cumcount() == 0
    return cells.assign(
        count=cells["count"].mask(joined, alike["count"].transform("sum") * first),
        sex=cells["sex"].mask(joined, "both"),
        seen=~joined | first,
    )


def _joined_tails(cells: pd.DataFrame, rules: tuple[Rules, ...]) -> Array:
    """For each cell, the one that takes its fish."""
    into, count = np.arange(len(cells)), cells["count"].to_numpy(dtype=float)
    which, sex = cells["rules"].to_numpy(dtype=int), cells["sex"].to_numpy()
    joining = cells["seen"].to_numpy(dtype=bool) & np.array([own.joins for own in rules])[which]
    sample, places = cells["sample"].to_numpy(), np.flatnonzero(joining)
    for own in np.split(places, np.flatnonzero(np.diff(sample[places])) + 1) if len(places) else ():
        rule, runs = rules[which[own[0]]], np.split(own, np.flatnonzero(sex[own][1:] != sex[own][:-1]) + 1)
        shares = [count[run] / max(count[own].sum(), 1e-300) for run in runs]
        young = min(rule.joined_sexes, len(runs[0]) - 1) if len(runs) == 2 else 0
        if young:
            shares[0][:young] += shares[1][:young]
            shares[1][:young] = 0
        for run, share, least in zip(runs, shares, (0, young), strict=False):
            into[run] = run[np.arange(len(run)).clip(*_kept(share, rule, least))]
        if young:
            into[runs[1][:young]] = into[runs[0][:young]]
    return into


def _kept(shares: Array, rules: Rules, least: int) -> tuple[int, int]:
    """The first and the last bin that stand alone. Beyond them no more than the `tail` share is observed."""
    first, last = 0, len(shares) - 1
    if np.count_nonzero(shares) < 2:
        # Stock Synthesis leaves a sex alone whose fish are all in one bin.
        return least, last
    if rules.tail >= 0 and shares.sum() > rules.tail:
        first = int(np.argmax(shares.cumsum() > rules.tail))
        last -= int(np.argmax(shares[::-1].cumsum() > rules.tail))
    last = max(min(last, len(shares) - 1 - rules.joined_top), least)
    return min(max(first, least), last), last


def ageing(plan: Plan, errors: Numbering) -> Array:
    """A read age is a normal around its mean, and falls in the bin that holds it. The outer bins take the tails."""
    bins = np.array(plan.stock.age_bins or [0.0])
    matrices = np.zeros((len(errors), len(plan.ages), len(bins)))
    for number, place in errors.items():
        mean, sd = plan.stock.ageing[number]
        age = np.arange(len(mean))
        centre = plan.ages + np.interp(plan.ages, age, mean - age)
        below = ndtr((bins[1:] - centre[:, None]) / np.maximum(np.interp(plan.ages, age, sd), 1e-3)[:, None])
        matrices[place] = np.diff(below, prepend=0, append=1)
    return matrices


def _codes(table: pd.DataFrame, columns: list[str]) -> tuple[Array, pd.DataFrame]:
    """A number for each row's combination of `columns`, and the first row of each combination."""
    codes = table.groupby(columns, sort=False).ngroup().to_numpy(dtype=int)
    return codes, table.iloc[np.unique(codes, return_index=True)[1]]


def sexes_of(table: pd.DataFrame) -> Array:
    return np.array([SEX_WEIGHTS[sex] for sex in table["sex"].tolist()]).reshape(-1, 2)


def arrays(cells: pd.DataFrame, layout: Layout, errors: Numbering | None) -> Compositions | None:
    """By age where `errors` numbers the ageing errors, and otherwise by length."""
    if cells.empty:
        return None
    plan = layout.plan
    width = 1 if errors is None else len(plan.stock.age_bins)
    slots = cells.iloc[::width]
    if errors is None:
        event, sightings = _codes(slots, ["year", "fleet", "time", "whole_year", "part"])
        view, bins = _codes(slots, ["low", "high"])
        spans = padded(layout.within(zip(bins["low"], bins["high"], strict=True)), 16).T
        sighted = padded(layout.events_of(sightings), 8), padded(layout.views_of(sightings, NUMBER), 8), spans
        error = None
    else:
        event, sighted = layout.events_of(slots), (None, None, None)
        view = layout.views_of(slots, NUMBER, spans=list(zip(slots["low"], slots["high"], strict=True)))
        error = padded(np.eye(len(errors))[[errors[number] for number in slots["error"]]])
    sample, samples = _codes(slots, ["sample"])
    rules = [plan.stock.rules[number] for number in samples["rules"]]
    is_dirichlet = np.repeat(np.array([own.errors != "multinomial" for own in rules])[sample], width)
    weight, robust, size = (cells[name].to_numpy(dtype=float) for name in ("weight", "robust", "size"))
    least = -(~is_dirichlet * weight) @ xlogy(robust, robust / np.maximum(size, 1e-300))

    def by_slot(values: Array) -> Array:
        return padded(np.asarray(values).reshape(-1, width))

    dirichlet = None
    if is_dirichlet.any():
        cell_weight, sizes = is_dirichlet * weight * cells["active"].to_numpy(), samples["size"].to_numpy()
        weights = samples["weight"].to_numpy() * [own.errors != "multinomial" for own in rules] * (sizes > 0)
        least += weights @ gammaln(sizes + 1) - cell_weight @ gammaln(robust + 1)
        scale = np.where([own.errors == "linear" for own in rules] & (sizes > 0), sizes, 1)
        log_theta = np.array([plan.observed.dirichlet[own.parameter] for own in rules])
        dirichlet = Dirichlet(by_slot(robust), by_slot(cell_weight), log_theta, scale, sizes, weights)
    has_joins = any(own.joins for own in rules) or len(plan.observed.periods) > 0
    return Compositions(
        *sighted,
        event=padded(event),
        view=padded(view),
        sex=padded(sexes_of(slots) * slots["seen"].to_numpy(dtype=float)[:, None]),
        error=error,
        sample=padded(sample),
        added=np.maximum(padded(slots[["added"]].to_numpy()), LEAST_ADDED),
        rescale=1 + padded(slots[["rescale"]].to_numpy() - 1),
        observed=by_slot(~is_dirichlet * weight * robust),
        into=by_slot(cells["into"]).ravel() if has_joins else None,
        samples=padded(np.zeros(len(samples)), 256),
        least_misfit=np.float64(least),
        dirichlet=dirichlet,
    )
