"""The long form of `simulators.at_length_coverage`."""

from benchmarks.measure import report
from sexdyn_core import at_length_fit
from simulators.at_length_coverage import study


def main() -> None:
    for name, share in study(200).items():
        report(f"Coverage of {name} over 200 data sets", share, least=0.90, most=0.99)
    three = at_length_fit.run(at_length_fit.Settings(free=("male.linf", "male.k", "f")))
    report("Curves computed by a three-setting fit", three.estimates["evaluations"].value or 0, most=5000)
