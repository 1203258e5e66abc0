"""The methods of the evolution runs."""

from sexdyn_app.reports.methods.phrases import Values
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    fewest, most = _replicates(result, s)
    done = f"There were {most} replicates"
    if fewest < s["replicates"]:
        some = fewest if fewest == most else f"{fewest} to {most}"
        done = f"The run was stopped early: of {s['replicates']} replicates, {some} had finished"
    return [
        f"A sex-changing stock was simulated fish by fish for {s['years']} years (Matthias, dissertation), "
        f"and fished after year {s['last_unfished']}.",
        f"{done} for each rule of sex change ({text.listed(s['rule'])}), each F "
        f"({text.listed(s['f'])}) and each mating advantage δ ({text.listed(s['delta'])}), from the seed "
        f"{s['seed']}.",
    ]


def _replicates(result: Result, s: Values) -> tuple[int, int]:
    """A combination that had not begun has no row."""
    done = result.tables["outcomes"]["replicates"]
    is_whole = len(done) == len(s["rule"]) * len(s["f"]) * len(s["delta"])
    return int(done.min()) * is_whole, int(done.max())
