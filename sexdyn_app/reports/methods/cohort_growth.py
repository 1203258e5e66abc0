"""The methods of cohort growth."""

from sexdyn_app.reports.methods.phrases import Values
from sexdyn_core import Result, text


def sentences(result: Result, s: Values) -> list[str]:
    count = len(s["use"] or ())
    left_out = [f"{row.fish:,.0f} fish {row.reason}" for row in result.tables["left_out"].itertuples()]
    return [
        "Each cohort's growth was modelled year by year, with the effects of "
        f"{text.counted(count, 'covariate')} (Matthias et al. 2018).",
        f"These were left out: {text.listed(left_out)}." * bool(left_out),
        f"Ages were counted from a birthday on {s['birthday']} (month and day). The posterior was sampled "
        f"by NUTS, with {s['draws']:,} draws a chain.",
    ]
