"""Reads the starter file: the other files' names, and a few choices that bear on the fit."""

from dataclasses import dataclass
from typing import Any

from sexdyn_core.assessment.stock import refuse
from sexdyn_core.assessment.synthesis.values import Values

F_UNITS = {0: "rates", 1: "biomass", 2: "numbers", 3: "rates", 4: "ages", 5: "ages-unweighted"}


@dataclass(frozen=True)
class Starter:
    """`retrospective` is 0, a negative number of years, or the last year whose samples are fitted."""

    data: str
    control: str
    uses_parameter_file: bool
    counts_fixed_priors: bool
    has_soft_bounds: bool
    last_phase: int
    retrospective: int
    summary_age: int
    f_unit: Any
    f_ages: tuple[int, int]
    is_target_of_virgin: bool


def read(content: str, name: str) -> Starter:
    if Values(content).rest()[-1:] == ["999"]:
        refuse(
            f"{name} ends in 999, so this is a model of Stock Synthesis 3.24, and sexdyn reads 3.30. Convert it with "
            "Stock Synthesis's own converter, ss_trans."
        )
    values = Values(content, name, "Is this a Stock Synthesis 3.30 starter file?")
    data, control = values.word("the data file's name"), values.word("the control file's name")
    uses_parameter_file = values.whole("the source of starting values", 0, 1) == 1
    values.number("the detail of the display")
    if values.number("the detail of the report") == 3:
        for _ in values.rows(1, "the report's tables", end=-999):
            pass
    values.numbers(3, "the switches for traces")
    priors = values.whole("the switch for priors of fixed parameters", 0, 1) == 1
    soft_bounds = values.whole("the switch for soft bounds", 0, 1) == 1
    values.number("the number of data files to write")
    last_phase = values.whole("the last phase", -1, 10_000)
    values.numbers(5, "the options for MCMC, jitter and standard errors")
    values.numbers(values.whole("the number of years with standard errors"), "the years with standard errors")
    values.number("the criterion of convergence")
    retrospective = values.whole("the retrospective year", -1000, 3000)
    summary_age = values.whole("the first age of summary biomass", 0, 120)
    depletion_basis = values.numbers(3, "the bases of depletion and SPR")[0]
    f_unit = values.option("the unit of F", F_UNITS)
    has_ages = f_unit.startswith("ages")
    f_ages = (values.whole("the first age of F"), values.whole("the last age of F")) if has_ages else (0, 0)
    rest = list(iter(lambda: values.number("the closing 3.30"), 3.3))
    # From version 3.30.24 a fifth value says how the reference points treat a biology that has changed.
    is_target_of_virgin = depletion_basis % 10 == 1 or rest[4:5] != [1]
    return Starter(
        data,
        control,
        uses_parameter_file,
        priors,
        soft_bounds,
        last_phase,
        retrospective,
        summary_age,
        f_unit,
        f_ages,
        is_target_of_virgin,
    )
