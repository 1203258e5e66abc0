"""The sliders that the two pages of the sex ratio at length share."""

from sexdyn_app.web.page import Tweak, View
from sexdyn_core import text

OF_THE_SOURCE = ("max_step", "beta", "weight_exponent", "reproduction_cost", "link_sexes")


def tweaks(view: View) -> dict[str, Tweak]:
    """Sliders that follow the species' size, and stop at the juveniles' values if reproduction costs."""
    values = view.values
    linf, k, m = (values[f"juvenile.{name}"] for name in ("linf", "k", "m"))
    is_size_ratio = values.get("answer") == "size-ratio"
    room, step = (
        1 if values["reproduction_cost"] and not is_size_ratio else 1.6,
        float(text.number(linf / 1300, 1)),
    )

    def span(low: float, high: float, size: float) -> tuple[float, float, float]:
        return max(1, round(low / size)) * size, high, size

    sliders = {
        "lmat": span(linf / 13, round(0.8 * linf, 1), step),
        "linf": span(linf / 6.5, linf * room, step),
        "k": span(k / 16, k * room, 0.001),
        "m": (m if room == 1 else 0.05, max(1.5, 3 * m), 0.01),
    }
    found = {f"{sex}.{name}": Tweak(slider) for sex in ("female", "male") for name, slider in sliders.items()}
    if values["link_sexes"]:
        found |= {
            f"male.{name}": Tweak(sliders[name], writes=f"female.{name}") for name in ("linf", "k", "m")
        }
    found["selectivity.l50"] = Tweak(span(linf / 26, round(0.65 * linf, 1), step))
    fmax = view.result.estimates.get("fmax") if view.result else None
    found["f"] = Tweak(base=fmax.value if fmax else None, as_rate=is_size_ratio)
    return found | dict.fromkeys(OF_THE_SOURCE if is_size_ratio else (), Tweak(hidden=True))
