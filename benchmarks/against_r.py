"""The trend and the growth fit, warm and in one process, against R's `lm` with `glm`, and `nls`, on the same data.

"The fit" is the same work as R's: the estimates and their covariance. "The analysis" is all that `run` does, with its
checks, tables and plan or rival curves.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import best_time, public_data, report
from sexdyn_core import change_in_ratio, growth, read
from sexdyn_core.fitting.regression import linear, quasi_binomial
from sexdyn_core.growth import maximum, sample
from sexdyn_core.growth.likelihood import Likelihood, Sums

IN_R = """
best <- function(work, calls) min(replicate(7, system.time(for (i in 1:calls) work())[["elapsed"]])) / calls
counts <- read.csv("counts.csv")
fish <- split(read.csv("fish.csv"), ~sex)
trend <- function() list(
  summary(lm(log(females / males) ~ year, counts)),
  summary(glm(cbind(females, males) ~ year, quasibinomial, counts)))
curve <- function() lapply(fish, function(own) summary(
  nls(length ~ linf * (1 - exp(-k * (age - t0))), own, list(linf = max(own$length), k = 0.2, t0 = 0))))
cat(best(trend, 100), best(curve, 5), trend()[[1]]$coefficients[2], curve()[[1]]$coefficients[1])
"""
PLAIN = growth.Settings.build(
    {"model": "von-bertalanffy", "error": "constant", "sampling": "random", "keep_outliers": True}
)


def main() -> None:
    if not shutil.which("Rscript"):
        raise SystemExit("Install R for this benchmark, such as Debian's r-base-core.")
    lumpfish, lingcod = (
        read(public_data() / name) for name in ("lumpfish/survey.csv", "lingcod/bio_nwfsc_combo.csv")
    )
    counts = (
        change_in_ratio.run(None, lumpfish)
        .tables["by_year"][["year", "females", "males"]]
        .query("females > 0")
    )
    fish = (
        sample.prepare(PLAIN, lingcod, "none")[0]
        .dropna(subset=["age", "length"])
        .query("sex in ('female', 'male')")
    )
    with tempfile.TemporaryDirectory() as folder:
        counts.to_csv(Path(folder, "counts.csv"))
        fish.loc[fish.index.repeat(fish["count"]), ["sex", "age", "length"]].to_csv(Path(folder, "fish.csv"))
        Path(folder, "fit.R").write_text(IN_R)
        r_trend, r_growth, slope, linf = map(
            float, subprocess.check_output(["Rscript", "fit.R"], cwd=folder).split()
        )
    sexes = [own for _, own in fish.groupby("sex", observed=True)]

    def trend() -> tuple:
        design = np.column_stack([np.ones(len(counts)), counts["year"] - counts["year"].min()])
        females, males = counts["females"].to_numpy(), counts["males"].to_numpy()
        return linear(design, np.log(females / males)), quasi_binomial(design, females, males)

    def curves() -> list:
        return [maximum.fit(Likelihood(Sums.of(own, ()), "von-bertalanffy", "constant")) for own in sexes]

    assert np.isclose(trend()[0].coefficients[1], slope, rtol=1e-5)
    assert np.isclose(growth.run(PLAIN, lingcod).estimates["female.linf"].value, linf, rtol=1e-3)
    for what, work, theirs, least in (
        ("Trend: the fit", trend, r_trend, 1),
        ("Trend: the analysis", lambda: change_in_ratio.run(None, lumpfish), r_trend, -np.inf),
        ("Growth: the fit", curves, r_growth, 1),
        ("Growth: the analysis", lambda: growth.run(PLAIN, lingcod), r_growth, -np.inf),
    ):
        ours = best_time(work, repeats=7, calls=5)
        report(
            f"{what}, R's time over ours",
            theirs / ours,
            least,
            detail=f"{theirs * 1e3:.2f} ms, {ours * 1e3:.2f} ms",
        )
