"""Fourteen real models against Stock Synthesis's own Report.sso and ss_summary.sso."""

import gzip
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sexdyn_core import assessment
from sexdyn_core.assessment import files
from sexdyn_core.assessment.model.records import DEAD, NUMBER
from sexdyn_core.assessment.synthesis import checked
from simulators.assessment_recovery import ONLY_THE_FIT
from simulators.synthesis_models import folder_of, without_results
from tests.documented import assert_result_names
from tests.support import assert_presentable
from tests.synthesis_files import at_its_start

# Stock Synthesis prints six figures.
PRINTED = {"rel": 5e-5, "abs": 1e-9}
# With one season and one kind of fish of each sex, a report's rows are ours.
WITH_PLAIN_TABLES = ("simple", "simple-with-discard", "petrale", "flathead-sole")
PARTS = {
    "Catch": "catch",
    "Equil_catch": "equilibrium_catch",
    "Survey": "index",
    "Discard": "discards",
    "Mean_body_wt": "mean_sizes",
    "Length_comp": "lengths",
    "Age_comp": "ages",
    "Size_at_age": "sizes_at_age",
    "Recruitment": "recruitment",
    "Forecast_Recruitment": "forecast_recruitment",
    "Parm_priors": "priors",
    "Parm_softbounds": "soft_bounds",
    "Parm_devs": "parameter_deviations",
}


class Run:
    """One model at Stock Synthesis's own parameter values."""

    def __init__(self, folder):
        self.folder, file = folder, next(folder.glob("Report.sso*"))
        self.report = (gzip.decompress if file.suffix == ".gz" else bytes)(file.read_bytes()).decode()
        self.plan = files.model_folder([folder]).read(folder.name, from_parameter_file=True).plan
        self.design, _, self.state = at_its_start(self.plan)
        found = re.findall(r"(?m)^(\w\S*) (-?\d\S*) ?(\S*)", (folder / "ss_summary.sso").read_text())
        self.summary = {name: float(value) for name, value, _ in found}
        self.errors = {name: float(se) for name, _, se in found if se[:1].isdigit()}

    def rows(self, section, first_header):
        """The header and the rows of a table, as words."""
        start = [found.start() for found in re.finditer(rf"(?m)^{section} report:", self.report)][-1]
        lines = self.report[
            start : re.compile(r"\n\w+ report:").search(self.report, start + 1).start()
        ].splitlines()
        header = next(at for at, line in enumerate(lines) if line.startswith(f"{first_header} "))
        return lines[header].split(), [line.split() for line in lines[header + 1 :] if line.strip()]

    def table(self, section, first_header):
        header, rows = self.rows(section, first_header)
        rows = rows[: next((at for at, row in enumerate(rows) if not row[0].isdigit()), len(rows))]
        return pd.DataFrame([dict(zip(header, row, strict=False)) for row in rows])


@cache
def run_of(public_data, name):
    return Run(folder_of(public_data, name))


@pytest.fixture(params=WITH_PLAIN_TABLES)
def run(request, public_data):
    return run_of(public_data, request.param)


# A search cannot start from parrotfish's values of F, nor on sablefish's bounds. Those two are compared once fitted.
@pytest.fixture(params=[name for name in checked.CHECKED if name not in ("parrotfish", "sablefish")])
def any_run(request, public_data):
    return run_of(public_data, request.param)


def test_growth_weight_mortality_and_eggs_at_age(run):
    theirs, ours = run.table("Biology_at_age_in_endyr", "Seas"), run.state.schedule
    for name, found in (("Len_Beg", run.state.mean_length), ("Wt_Beg", ours.weight), ("M", ours.m)):
        assert found[0].ravel() == approx(theirs[name].to_numpy(dtype=float), **PRINTED)
    assert ours.spawning_output[0, 0] == approx(
        theirs["Mat*Fecund"].to_numpy(dtype=float)[: len(run.plan.ages)], **PRINTED
    )


def test_selectivity_and_retention_in_every_block(run):
    plan, layout, state, compared = run.plan, run.design.layout, run.state, 0
    rows = run.rows("LEN_SELEX", "Factor")[1] + [
        row[:3] + row[4:5] + row[6:] for row in run.rows("AGE_SELEX", "Factor")[1]
    ]
    for kind, fleet, year, sex, _, *theirs in (
        row for row in rows if row[0] in ("Lsel", "Ret", "Asel", "dead_nums")
    ):
        if int(year) not in plan.years:
            continue
        name, at = plan.stock.fleets["fleet"][int(fleet) - 1], int(year) - plan.years[0]
        gear = plan.gears[name][at]
        if kind == "dead_nums":
            ours = state.seen[run.design.model.fishing.views[at, plan.fisheries.index(name), DEAD, NUMBER]]
        else:
            ours = {
                "Lsel": state.by_length[layout.length_curves[gear.by_length]],
                "Ret": state.retained[layout.retentions[gear.retention]],
                "Asel": state.by_age[layout.age_curves[gear.by_age]],
            }[kind]
        assert ours[int(sex) - 1] == approx(np.array(theirs, dtype=float), rel=5e-5, abs=2e-6), (
            kind,
            name,
            year,
        )
        compared += 1
    assert compared >= 4 * len(plan.gears)


def test_numbers_at_age_in_every_year(run):
    rows = [row for row in run.rows("NUMBERS_AT_AGE", "Area")[1] if row[10:12] == ["B", "TIME"]]
    theirs = np.array([row[12:] for row in rows], dtype=float).reshape(2, len(run.plan.years), -1)
    # After decades of heavy fishing, the oldest fish magnify any rounding in the parameter file.
    assert run.state.numbers.swapaxes(0, 1) == approx(theirs, rel=1e-3)


def test_spawning_output_in_every_year(any_run):
    state, theirs = any_run.state, any_run.summary
    assert state.spawning == approx([theirs[f"SSB_{year}"] for year in any_run.plan.years], **PRINTED)
    assert state.unfished == approx(theirs["SSB_Virgin"], **PRINTED)


def test_an_option_counts_as_checked_only_if_one_of_these_models_uses_it(public_data):
    seen = set()
    for name, listed in checked.CHECKED.items():
        own = set(files.model_folder([folder_of(public_data, name)]).read(name).plan.uses) - seen
        assert own == set(listed.split("; ")), name
        seen |= own


def test_expected_indices_discards_and_mean_sizes(run):
    for name, section in (
        ("index", "INDEX_2"),
        ("discards", "DISCARD_OUTPUT"),
        ("mean_sizes", "MEAN_BODY_WT_OUTPUT"),
    ):
        if name in run.state.expected:
            theirs = run.table(section, "Fleet").query("Use == '1'")["Exp"].astype(float)
            assert sorted(run.state.expected[name]) == approx(sorted(theirs), rel=1e-4)


def test_each_composition(run):
    for name, section in (("lengths", "FIT_LEN_COMPS"), ("ages", "FIT_AGE_COMPS")):
        cells = getattr(run.design, name)
        cells = cells.assign(share=run.state.expected[name].ravel()[: len(cells)]).query("active")
        ours = (
            (cells["robust"] * np.log(cells["robust"] / cells["size"] / cells["share"]))
            .groupby(cells["sample"])
            .sum()
        )
        theirs = run.table(section, "Fleet").query("Use != 'skip'")["Like"].astype(float)
        assert sorted(ours) == approx(sorted(theirs), rel=1e-3, abs=1e-4)


def test_each_part_of_the_likelihood(any_run):
    run = any_run
    theirs = {ours: run.summary.get(name, 0) for name, ours in PARTS.items()}
    assert {name: run.state.misfits.get(name, 0) for name in theirs} == approx(theirs, rel=1e-5, abs=2e-3)
    assert sum(run.state.misfits.values()) == approx(run.summary["TOTAL_LogL"], rel=5e-6)


# `benchmarks/synthesis.py` fits the others too.
@pytest.mark.parametrize("name", [*WITH_PLAIN_TABLES, "female-first"])
def test_a_fit_from_the_control_files_values(name, public_data, tmp_path):
    run = run_of(public_data, name)
    result = assessment.run(ONLY_THE_FIT, without_results(run.folder, tmp_path))
    table, ahead, theirs = result.tables["by_year"], result.tables["forecast"], run.summary
    assert list(table["ssb_female"]) == approx([theirs[f"SSB_{year}"] for year in table["year"]], rel=1e-3)
    assert list(table["ssb_female_se"]) == approx(
        [run.errors[f"SSB_{year}"] for year in table["year"]], rel=0.01
    )
    names = {"ssb_unfished": "SSB_Virgin", "msy": "Dead_Catch_MSY", "ssb_msy": "SSB_MSY", "f_msy": "annF_MSY"}
    names |= {
        "ssb_spr": "SSB_SPR",
        "f_spr": "annF_SPR",
        "catch_spr": "Dead_Catch_SPR",
        "catch_target": "Dead_Catch_Btgt",
    }
    assert {name: result.estimates[name].value for name in names} == approx(
        {n: theirs[their] for n, their in names.items()}, rel=1e-3
    )
    for column, their in (("ssb_female", "SSB"), ("catch", "ForeCatch"), ("limit", "OFLCatch")):
        assert list(ahead[column]) == approx([theirs[f"{their}_{year}"] for year in ahead["year"]], rel=2e-3)
    in_eggs = run.folder.name == "petrale"
    assert ("eggs" in result.estimates["ssb_female"].unit, "eggs" in result.finding) == (in_eggs, in_eggs)
    assert result.verdict == "supported"
    assert any("One start was tried" in warning for warning in result.warnings) == (name == "petrale")
    assert_result_names(result)
    assert_presentable(result)


def test_an_absurd_fit_gives_no_number(public_data):
    result = assessment.run(ONLY_THE_FIT.changed({"male.m": 0.5}), public_data / "stock-synthesis/simple")
    assert result.verdict == "unsupported"
    assert not next(check.passed for check in result.checks if check.key == "size_determined")


def test_a_forecast_catch_near_the_rules_cut_off_has_limits_that_the_stock_could_bear(public_data):
    settings = assessment.Settings.build({"m": 0.14, "retrospective": 0, "compare_pooled": False})
    first = assessment.run(settings, public_data / "stock-synthesis/simple").tables["forecast"].iloc[0]
    assert first["catch_lower"] == 0 < first["catch"] < first["catch_upper"] < first["limit_upper"]
