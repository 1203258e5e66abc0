"""A data file without the rest of its model: what the model for tables can fit of it."""

import re
from dataclasses import replace

from sexdyn_core import text
from sexdyn_core.assessment.model.records import DISCARDED, RETAINED
from sexdyn_core.assessment.stock import StockData, refuse
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.result import Check

NOT_ALONE = "areas|12 months|bycatch|super-period"
REMEDY = "Give the model's whole folder, with its starter, control and forecast files."


def read(content: str, name: str) -> StockData:
    file = DataFile(content)
    lacking = {what: where for what, where in file.values.met.obstacles.items() if re.search(NOT_ALONE, what)}
    lacking |= {f"{len(file.seasons)} seasons": "The file"} if len(file.seasons) > 1 else {}
    lacking |= {"a super-period (a negative month)": file.periods[0]["where"]} if file.periods else {}
    if lacking:
        listed = text.listed(
            f"{what} ({where.lower()})".removesuffix(" (the file)") for what, where in lacking.items()
        )
        refuse(f"The file has {listed}, which a data file alone cannot represent. {REMEDY}")
    file.unused["environmental values"] += sum(map(len, file.environment.values()))
    cells, indices = file.cells(), file.indices
    is_plain = indices["follows"].isin(("numbers", "biomass")) & (indices["errors"] != "normal")
    left_out = {
        "discards": len(file.discards),
        "compositions of discards": cells["sample"][cells["part"] == DISCARDED].nunique(),
        "mean body sizes": len(file.mean_sizes),
        "mean sizes at age": file.sizes_at_age["where"].nunique(),
        "index values that are not lognormal numbers or biomass": int((~is_plain).sum()),
    }
    file.unused.update(left_out)
    notes = [*file.notes(), *_idle(file)]
    retained = cells["sample"][cells["part"] == RETAINED].nunique()
    doubts = []
    if left_out["discards"] or left_out["compositions of discards"]:
        problem = (
            "The file has discards, which a data file alone cannot fit, so too few fish die in the model."
        )
        doubts.append(Check("discards", "No fish are discarded", False, problem, REMEDY))
    if retained:
        problem = (
            f"The file has {text.counted(retained, 'composition')} of the retained fish only (partition 2), and a "
            "data file alone has no retention curve, so they are fitted as if no fish were discarded."
        )
        doubts.append(Check("retained", "The compositions are of the whole catch", False, problem, REMEDY))
    return file.stock(
        name,
        catch=file.catch.drop(columns=["se", "season"]),
        indices=indices[is_plain],
        cells=cells[cells["part"] != DISCARDED].reset_index(drop=True),
        rules=tuple(replace(rules, errors="multinomial", parameter=0) for rules in file.rules),
        warnings=tuple(notes),
        doubts=tuple(doubts),
    )


def _idle(file: DataFile) -> list[str]:
    notes = [f"Not used: {what}." for what in file.values.met.obstacles if what != "one sex"]
    notes += [
        f"Not used: the catch multiplier of {fleet}."
        for fleet in file.fleets.query("has_multiplier")["fleet"]
    ]
    if any(rules.errors != "multinomial" for rules in file.rules):
        notes.append(
            "Not used: the Dirichlet errors of the compositions, whose parameters are in the control file."
        )
    if file.spawning_month != 1:
        notes.append(
            f"Not used: the spawning month ({file.spawning_month:g}). Spawning biomass is that of 1 January."
        )
    if file.sexes == 1:
        notes.append("The file has one sex, so its data cannot tell the sexes apart.")
    return notes
