"""Every public Stock Synthesis model, fitted from its control file's values, against that program's own results."""

import re
import tempfile
from pathlib import Path

from benchmarks.measure import public_data, report
from sexdyn_core import assessment
from sexdyn_core.assessment.synthesis.checked import CHECKED
from simulators.assessment_recovery import ONLY_THE_FIT
from simulators.synthesis_models import folder_of, without_results


def main() -> None:
    for name in CHECKED:
        folder = folder_of(public_data(), name)
        with tempfile.TemporaryDirectory() as empty:
            result = assessment.run(ONLY_THE_FIT, without_results(folder, Path(empty)))
        # The parameter file has −log L to more figures than the summary.
        best = float(re.findall(r"value = (\S+)", next(folder.glob("ss*.par")).read_text())[0])
        theirs = dict(re.findall(r"(?m)^SSB_(\d+) (\S+)", (folder / "ss_summary.sso").read_text()))
        years = result.tables["by_year"].itertuples()
        print(f"{name}: {result.verdict}")
        report("  Gap in −log L", abs(result.tables["likelihood"].iloc[0, 1] - best), most=0.01)
        gap = max(abs(row.ssb_female / float(theirs[str(row.year)]) - 1) for row in years)
        report("  Largest gap in spawning output, %", 100 * gap, most=0.1)
