"""The methods of the evolution runs."""

from sexdyn_app.reports.methods.phrases import Values
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    return [
        f"A sex-changing stock was simulated fish by fish for {s['years']} years (Matthias, dissertation), "
        f"and fished after year {s['last_unfished']}.",
        f"There were {s['replicates']} replicates for each rule of sex change ({text.listed(s['rule'])}), each F "
        f"({text.listed(s['f'])}) and each mating advantage δ ({text.listed(s['delta'])}), from the seed "
        f"{s['seed']}.",
    ]
