"""The methods of the one-sex shortcut."""

from sexdyn_app.reports.methods.phrases import Values, has_failed, length
from sexdyn_core import Result
from sexdyn_core.single_sex import Settings


def sentences(result: Result, s: Values) -> list[str]:
    m = result.settings_as(Settings).m_rate
    return [
        "A two-sex model with sex change at length was compared with a one-sex model whose maturity curve is a dome, "
        f"over {s['years']} simulated years.",
        f"L∞ was {length(result, s['linf'])}, k {s['k']:.3g}, M {m:.3g} and steepness {s['steepness']:.3g}.",
        "Its SPR is of the eggs, and rests on placeholders for M or the fishery."
        * has_failed(result, "nothing_guessed"),
    ]
