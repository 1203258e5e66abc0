"""The published design with few replicates, against a prototype's table and the source's findings."""

import numpy as np
import pandas as pd

from benchmarks.measure import report
from sexdyn_core import Result, evolution
from sexdyn_core.evolution import design
from sexdyn_core.evolution.replicate import Replicate, simulate
from simulators import evolution_numpy
from simulators import evolution_prototype as prototype

REPLICATES = 5
THRESHOLD, SOCIAL = ["static", "genetic"], ["social-mixed", "social-lag"]
MATURITY, CHANGE = "length_at_maturity", "length_at_sex_change"


def span(what: str, values: pd.Series) -> None:
    report(what, values.mean(), detail=f"(from {values.min():,.4g} to {values.max():,.4g})")


def count(what: str, holds: pd.Series) -> None:
    report(what, holds.sum(), detail=f"of {len(holds)}")


def at(values: pd.Series, where: str) -> pd.Series:
    return values.to_frame("value").query(where)["value"]


def against_prototype(result: Result) -> None:
    gaps = prototype.differences(result.tables["by_year"]).abs()
    for name in prototype.COLUMNS:
        where = " ".join(map(str, gaps[name].idxmax()))
        report(
            f"Largest gap in {name}", gaps[name].max(), detail=f"at {where}; median {gaps[name].median():.2g}"
        )
    stated = gaps.query("f <= 0.2")[MATURITY]
    outside = stated > [prototype.tolerance(f, REPLICATES) for f in stated.index.get_level_values("f")]
    report(
        f"Of {len(stated)} lengths at maturity with a stated spread, those outside it", outside.sum(), most=0
    )
    span("Gap in length at maturity at F 0.5, where no spread is stated", gaps.query("f == 0.5")[MATURITY])
    risk = result.tables["outcomes"].set_index(["rule", "delta", "f"])["collapse_risk"]
    wrong = [
        risk[rule, delta, f] != (entry is None)
        for (rule, delta), entries in prototype.TABLE.items()
        for f, entry in zip(prototype.RATES, entries[1:], strict=True)
    ]
    report(f"Of {len(wrong)} combinations, those whose collapses differ", sum(wrong), most=0)


def widest_gap() -> None:
    """More replicates, from both implementations, where we are furthest from the prototype."""
    s = evolution.Settings(rule="static", delta=1, f=0.5)
    model = design.model(s, design.cells(s)[0])
    for name, runs in (
        ("Numba", [simulate(Replicate(model, s.seed, number)) for number in range(40)]),
        ("NumPy", [evolution_numpy.simulate(model, seed) for seed in range(12)]),
    ):
        ends = pd.Series([np.nanmean(one[MATURITY][-10:]) for one in runs])
        detail = f"s.d. {ends.std():.2g} over {len(ends)} replicates"
        report(f"Static, delta 1, F 0.5: final length at maturity, {name}", ends.mean(), detail=detail)


def lengths(by_year: pd.DataFrame, risk: pd.Series) -> None:
    before, end = prototype.decade(by_year, 200), prototype.decade(by_year, 700)
    unfished = before.xs(0.0, level="f")
    shift = (end - before)[risk == 0].query("f > 0")
    span("1. Unfished length at maturity", unfished[MATURITY])
    span("1. CV of length at age 10", unfished["length_at_10_sd"] / unfished["length_at_10"])
    adults = unfished["females"] + unfished["males"]
    span("2. Adults, threshold at delta 4 and 8", at(adults.loc[THRESHOLD], "delta > 1"))
    span("2. Adults, the rest", at(adults, f"delta == 1 or rule in {SOCIAL}"))
    span("3. Threshold: shift in maturity where none died out", shift.loc[THRESHOLD, MATURITY])
    span("3. The same, among survivors of collapses", (end - before)[risk.between(0, 1, "neither")][MATURITY])
    count(
        "4. Static shifts more than genetic",
        (shift.loc["static"] - shift.loc["genetic"])[MATURITY].dropna() > 0,
    )
    for rule in SOCIAL:
        span(f"5. Shift in maturity, {rule}", shift.loc[rule, MATURITY])
    for rule in THRESHOLD + SOCIAL:
        span(f"6. Shift in sex change, {rule}", shift.loc[rule, CHANGE])
    drop = (before[CHANGE] - by_year.query("year == 210").set_index(before.index.names)[CHANGE]).loc[SOCIAL]
    for where in ("0 < f <= 0.2", "f == 0.5"):
        span(f"7. Social: drop in sex change by year 210, {where}", at(drop, where))
    for name, rules in ((MATURITY, THRESHOLD), (MATURITY, SOCIAL), (CHANGE, SOCIAL)):
        size = shift.loc[rules, name].abs()
        for rising, others in (("f", ["rule", "delta"]), ("delta", ["rule", "f"])):
            steps = size.groupby(others).diff().dropna()
            count(f"8. Steps up in {rising} that enlarge the shift in {name}, {'/'.join(rules)}", steps > 0)
    steps = unfished.groupby("rule").diff().dropna(subset=CHANGE)
    count(
        "9. Steps up in delta with later change and fewer males",
        (steps[CHANGE] > 0) & (steps["male_share"] < 0),
    )
    gap = (
        unfished.loc[THRESHOLD, CHANGE].groupby("delta").mean()
        - unfished.loc[SOCIAL, CHANGE].groupby("delta").mean()
    )
    for delta in (4, 8):
        report(f"9. Threshold less social length at sex change, delta {delta}", gap[delta])
    span("16. Final slope b2", end.loc[risk == 0, "b2"])


def stocks(by_year: pd.DataFrame, risk: pd.Series) -> None:
    fished = by_year.query("f > 0")
    before, end = prototype.decade(fished, 200), prototype.decade(fished, 700)
    share, spr = (
        fished.pivot(index=before.index.names, columns="year", values=name) for name in ("male_share", "spr")
    )
    lasting = risk.loc[end.index] == 0
    was, now = before["male_share"], end["male_share"]
    count("10. Threshold: male share down by year 210", (share[210] < was).loc[THRESHOLD])
    count(
        "10. Steps up in F that lower it",
        share.loc[THRESHOLD, 210].groupby(["rule", "delta"]).diff().dropna() < 0,
    )
    count("10. Higher at the end than in year 215", (now > share[215])[lasting].loc[THRESHOLD])
    for rule in SOCIAL:
        count(f"11. Male share ends above unfished, {rule}", (now > was).loc[rule])
    dips = share.loc[:, 201:205].min(axis=1) < was
    count("11. Dips in the first 5 years at delta 4 and 8", at(dips.loc[SOCIAL], "delta > 1"))
    count("11. Above unfished in year 220", (share[220] > was).loc[SOCIAL])
    count("11. Lower at the end than in year 220", (now < share[220]).loc[SOCIAL])
    count(
        "12. Steps up in F that lower SPR",
        end.loc[lasting, "spr"].groupby(["rule", "delta"]).diff().dropna() < 0,
    )
    span("12. Share of the deepest fall reached by year 210", (1 - spr[210]) / (1 - spr.min(axis=1)))
    span(
        "12. Threshold, delta 1: SPR change after year 210",
        at((end["spr"] - spr[210]).loc[THRESHOLD], "delta == 1"),
    )
    for where in ("f < 0.3", "f >= 0.3"):
        span(
            f"12. Social: SPR change after year 220, {where}", at((end["spr"] - spr[220]).loc[SOCIAL], where)
        )
    for rules in (THRESHOLD, SOCIAL):
        span(f"13. SPR at F 0.1, {'/'.join(rules)}", at(end.loc[rules, "spr"], "f == 0.1"))
    for (rule, delta), risks in risk.loc[THRESHOLD].groupby(["rule", "delta"]):
        each = " ".join(f"{value * REPLICATES:.0f}" for value in risks)
        report(f"14. Extinctions, {rule}, delta {delta:g}", risks.sum() * REPLICATES, detail=f"by F: {each}")
    span(
        "14. Threshold: final fertilisation where none died out",
        end[lasting].loc[THRESHOLD, "fertilisation_rate"],
    )
    span("15. Social: final fertilisation", end.loc[SOCIAL, "fertilisation_rate"])
    social = by_year[by_year["rule"].isin(SOCIAL)]
    report("15. Social: years with a recruitment failure", (social["recruitment_failure"] > 0).sum())


def main() -> None:
    result = evolution.run(evolution.Settings.build({"replicates": REPLICATES}, "published"))
    report("Replicates of each of 72 combinations", REPLICATES)
    against_prototype(result)
    widest_gap()
    risk = result.tables["outcomes"].set_index(["rule", "delta", "f"])["collapse_risk"].sort_index()
    lengths(result.tables["by_year"], risk)
    stocks(result.tables["by_year"], risk)
