"""The simulated hake-like stock, written as a Stock Synthesis model. Each {name} is a choice that a test can change."""

import io
import zipfile
from functools import cache

import jax
import numpy as np

from sexdyn_core.assessment import examples, files
from sexdyn_core.assessment.design import Design
from sexdyn_core.assessment.model import whole
from sexdyn_core.assessment.model.records import filled
from sexdyn_core.fitting.compiling import COMPILER_OPTIONS

YEARS, LAST = 16, 2000
FLEETS = list(examples.FLEETS)


def line(low, high, start, phase=-1, prior="0 1 0", block="0 0", name=""):
    return f"{low} {high} {start} {prior} {phase} 0 0 0 0 0 {block} # {name}\n"


def short(low, high, start, phase=-1):
    return f"{low} {high} {start} 0 1 0 {phase}\n"


def fixed(*values):
    return "".join(line(-2000, 2000, value) for value in values)


def length_at(sex, age):
    linf, k, t0 = examples.GROWTH[sex]
    return linf * (1 - np.exp(-k * (age - t0)))


def growth(sex):
    young, old, k = length_at(sex, 0), length_at(sex, examples.OLDEST), examples.GROWTH[sex][1]
    return line(1, 30, young, 2) + line(40, 140, old, 2) + line(0.05, 0.5, k, 3) + fixed(0.12, 0.09)


def logistic(fleet, block="0 0"):
    half, width = examples.FLEETS[fleet]
    return line(10, 100, half, 2, block=block) + line(1, 40, width * np.log(19), 3)


STARTER = """{data_name}
hake.ctl
{uses_par} 0 1 0 0 0 1 1 0
{last_phase} 0 1 0 -1 -2 0 0.0001 {retro} 1 1 1 4 {f_unit} 0 0 0 -1
{version}
"""
FORECAST = """1 {msy} 0.4 0.4
0 0 0 0 0 0 -999 0 -999 0  1
{forecast} 5 0.1
{averaged}
{rule} 0.4 0.1 {buffer} 3 3 0 1 0 2002 0 0 0 0 1 2
{fleet_limits} -9999 -1
{total_limit} -9999 -1
{groups}
2 {given} -9999 0 0 0
999
"""
DATA = """# Simulated.
1985 2000 1 12 2 {spawning_month} {sexes} 14 {areas} 3
1 -1 1 1 {multiplier} Trawl
1 -1 1 1 0 Longline
3 1 1 1 0 Survey
{catch}-9999 0 0 0 0
1 {trawl_units} 0
2 1 0 0
3 {survey_units} 0
{indices}{more_indices}-9999 0 0 0 0
0 0
2 2 0 138
1  {length_rules}  {length_rules}  {length_rules}
35 {bins}
{lengths}-9999 {zeros}
15 {ages}
1 {ageing}
-1 1e-7 0 0 0 0 0.01  -1 1e-7 0 0 0 0 0.01  -1 1e-7 0 0 0 0 0.01
3
{keys}-9999 {age_zeros}
0 {environment} 0 {tags} 0 0
999
"""
CONTROL = """0 {morphs} 1 4 1 1 0
1 {settling_month} 1 {settling_age}
1 2  1990 1994  1995 -2
1 1 1 1 1 1
{m_form}
{growth_form} 0 14 {decay} 0 0 {spread}
{maturity} 1 {fecundity} {sex_change} {offsets}
{female_m}{female_growth}{weight}{mature}{eggs}{male_m}{male_growth}{weight}{sex_change_lines}{one}{multiplier_line}{half}
{biology_blocks}0 0 0 0 0 0 0 0 0 0
{curve} 0 0
{r0}{steepness}{sigma}{regime}{autocorrelation}{recruitment_blocks}
{deviations} 1985 2000 2
1  0 -4 0 1  1900 1900 2000 2001 1  0 -5 5 0
{ballpark}
{f_method}
{q_setup}-9999 0 0 0 0 0
{q_lines}
{trawl_form}
{longline_form}
1 0 0 0
0 0 0 0
0 0 0 0
{survey_age_form}
{trawl}{longline}{survey}{survey_age}{dirichlet}{selectivity_blocks}
0 0
{adjustments} -9999 0 0
4 1
{lambdas} -9999 0 0 0 0
0 999
"""
USUAL = {
    "data_name": "hake.dat", "uses_par": 0, "last_phase": 10, "retro": 0, "f_unit": 3, "version": "3.30",
    "msy": 2, "forecast": 1, "averaged": "0 0 0 0 -999 0  0", "rule": 0, "buffer": 1,
    "fleet_limits": "", "total_limit": "", "groups": "-9999 -1", "given": "",
    "spawning_month": 1, "sexes": 2, "areas": 1, "multiplier": 0, "trawl_units": "1 0", "survey_units": "1 0",
    "more_indices": "", "length_rules": "-1 1e-7 0 0 0 0 0.01", "tags": 0, "environment": 0,
    "morphs": 1, "settling_month": 1, "m_form": 0, "growth_form": 1, "decay": 0.3, "spread": 0, "maturity": 2,
    "fecundity": 1, "offsets": 1, "settling_age": 0, "sex_change": 0, "sex_change_lines": "",
    "female_m": line(0.05, 0.8, 0.3, name="NatM_Fem"), "male_m": line(0.05, 0.8, 0.3, name="NatM_Mal"),
    "female_growth": growth("female"), "male_growth": growth("male"),
    "weight": fixed(6e-6, 3.05), "mature": fixed(4, -1.5), "eggs": fixed(1, 0), "one": fixed(1), "half": fixed(0.5),
    "multiplier_line": "", "biology_blocks": "", "curve": 3,
    "r0": line(8, 18, np.log(examples.R0), 1), "steepness": line(0.2, 1, 0.75), "sigma": fixed(0.4),
    "regime": fixed(0), "autocorrelation": fixed(0), "recruitment_blocks": "", "deviations": 2,
    "ballpark": "0.2 -1", "f_method": "1 0.9",
    "q_setup": "3 1 0 0 0 1\n", "q_lines": fixed(0),
    "trawl_form": "1 0 0 0", "longline_form": "1 0 0 0", "survey_age_form": "0 0 0 0",
    "trawl": logistic("Trawl"), "longline": logistic("Longline"), "survey": logistic("Survey"), "survey_age": "",
    "dirichlet": "", "selectivity_blocks": "", "adjustments": "", "lambdas": "",
}  # fmt: skip


def _joined(numbers):
    return " ".join(f"{number:.7g}" for number in numbers)


@cache
def _observations(noise):
    tables, number = examples.simulate(years=YEARS, noise=noise)[0], lambda fleet: FLEETS.index(fleet) + 1
    lengths, keys = "", ""
    for (year, fleet), rows in tables["lengths"].groupby(["year", "fleet"]):
        counts = np.append(rows["count"], np.zeros(70 - len(rows)))
        lengths += (
            f"{year} 7 {number(fleet)} {3 * (len(rows) == 70)} 0 {counts.sum():.7g} {_joined(counts)}\n"
        )
    for (year, sex, low), rows in tables["ages"].groupby(["year", "sex", "length_from"]):
        counts = np.bincount(rows["age"] + 15 * (sex == "M"), rows["count"], 30)
        keys += f"{year} 7 3 {1 + (sex == 'M')} 0 1 {low} {low + 2} {counts.sum():.7g} {_joined(counts)}\n"
    return {
        "catch": "".join(
            f"{r.year} 1 {number(r.fleet)} {r.catch} 0.01\n" for r in tables["catch"].itertuples()
        ),
        "indices": "".join(
            f"{year} 7 3 {value} {se}\n" for year, _, value, se in tables["indices"].to_numpy()
        ),
        "bins": _joined(range(0, 140, 4)),
        "ages": _joined(range(15)),
        "ageing": "-1 " * 15 + "0.001 " * 15,
        "lengths": lengths,
        "keys": keys,
        "zeros": "0 " * 75,
        "age_zeros": "0 " * 38,
    }


def texts(noise=True, **changes):
    assert set(changes) <= set(USUAL)
    chosen = USUAL | _observations(noise) | changes
    forms = {"starter.ss": STARTER, "forecast.ss": FORECAST, "hake.dat": DATA, "hake.ctl": CONTROL}
    return {name: form.format(**chosen) for name, form in forms.items()}


def zipped(contents, folder=""):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(folder + name, content)
    return packed.getvalue()


def read(contents):
    return files.from_content(zipped(contents), "hake.zip")


def model(**changes):
    return read(texts(**changes))


# For code that runs only a few times, optimising it takes longer than it saves.
HASTY = COMPILER_OPTIONS | {"xla_backend_optimization_level": 0}
_objective = jax.jit(whole.objective, static_argnums=1, compiler_options=HASTY)


def at_its_start(plan):
    """The design, the cost and the state at a plan's starting values, with no gradient to compile."""
    design = Design(plan)
    values = design.space.values(np.zeros(len(design.space.labels)))[0]
    given = jax.device_put(filled(design.model, lambda handles: values[handles]))
    return design, *jax.device_get(_objective(given, plan.options))
