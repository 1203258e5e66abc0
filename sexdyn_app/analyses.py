"""The list of analyses. The commands, pages, menu, stock, runs and reports all work from it."""

from typing import Any

from sexdyn_app.declaration import Analysis
from sexdyn_core import InputError


def _alike(*names: str) -> dict[str, str]:
    return {name: name for name in names}


def _stop_at(fish: Any, size_limit: str) -> bool:
    from sexdyn_core.species.fitting import are_landings

    return bool(float(size_limit)) and are_landings(fish, float(size_limit))


# The stock's life history and its present rule. Its `max_age` is the oldest age known, as in mortality.
_DEATHS = _alike("m", "m_cv", "female.m", "male.m")
_LIFE = _alike(
    *("age_at_maturity", "maturity_spread", "age_at_sex_change", "sex_change_spread"),
    *("weight_a", "weight_b", "steepness", "last_growth_age"),
) | {"oldest_age": "max_age", "max_age": "last_age"}
_FISHERY = _alike("current_f", "size_limit")
_OF_ADVICE = (
    _DEATHS
    | _LIFE
    | _FISHERY
    | _alike("sex_change", "female.age_at_maturity", "male.age_at_maturity", "min_age_at_sex_change")
    | _alike("m_shape", "m_basis", "plus_group", "spawning_time", "male_weight", "fertilisation_steepness")
    | _alike("female_exponent", "male_exponent", "spr_target", "confidence", "current_f_cv")
    | _alike("upper_size_limit", "release_mortality", "capture_length", "vulnerability", "catch_equation")
    | {f"catch_curve.{name}": name for name in ("sampling", "first_age")}
    | {"catch_curve.method": "catch_curve"}
)
_OF_LENGTHS = (
    _alike("sex_change", "m", "female.m", "male.m", "size_limit", "upper_size_limit", "release_mortality")
    | _alike(
        "age_at_maturity", "age_at_sex_change", "weight_b", "female_exponent", "male_exponent", "male_weight"
    )
    | _alike("spr_target", "m_over_k", "female.m_over_k", "male.m_over_k", "primary_share")
    | _alike("length_at_maturity", "female.length_at_maturity", "male.length_at_maturity", "maturity_width")
    | _alike("length_at_sex_change", "sex_change_width", "linf", "female.linf", "male.linf", "k")
    | _alike("linf_cv", "m_over_k_cv", "recruitment_sd", "length_marks", "sample", "fish_measured")
    | _alike("dome_length", "dome_width", "female.maturity_width", "male.maturity_width")
    | {"cv": "linf_spread"}
    | {"oldest_age": "max_age"}
)

# In the order in which one builds on another, which is that of the menu and of a stock's report.
ANALYSES = {
    analysis.name: analysis
    for analysis in (
        Analysis(
            "overview",
            "Overview",
            "What is in my file, and what can it answer?",
            keys=("females", "males", "share_female", "unsexed", "aged"),
            files={"data": "Your fish"},
            bring="Bring sampled fish, or survey counts by sex.",
            needs={"fish": ("fish",)},
            menu={"overview": ("Your data", "Overview")},
        ),
        Analysis(
            "growth",
            "Growth and sex change",
            "How do my fish grow, and when do they mature and change sex?",
            keys=(
                "*age_at_sex_change",
                "*linf",
                "*age_at_maturity",
                "k",
                "*.k",
                "*length_at_*",
                "share_female",
                "*weight_b",
            ),
            files={"data": "Sampled fish"},
            bring="Bring ages and lengths, with sex and maturity if you have them.",
            needs={
                "lengths": ("length", "age"),
                "ages, weights or gonad readings": ("age", "mature", "both sexes", "weight"),
            },
            slow=lambda settings: not settings.published,
            menu={"growth": ("Your data", "Growth")},
            main_figures=("changed-age",),
            in_report="always",
            shared=_alike("sex_change", "sampling", "birthday", "ages_advance", "size_limit", "length_marks"),
            only_reads=("size_limit",),
            takes_if={"size_limit": _stop_at},
            example_is_shipped=True,
        ),
        Analysis(
            "mortality",
            "Mortality by sex",
            "How fast does each sex die, and how much of that is fishing?",
            keys=("*male.z", "f", "z", "m"),
            files={"data": "Aged fish"},
            bring="Bring ages, with sex and length if you have them.",
            needs={"ages": ("age",)},
            menu={"mortality": ("Your data", "Mortality")},
            in_report="always",
            starts_from_growth=True,
            can_do_without_growth=True,
            wants_fish=lambda settings: True,
            shared=_DEATHS
            | _alike("sex_change", "size_limit", "max_age", "sampling", "first_age")
            | {"method": "catch_curve"},
        ),
        Analysis(
            "status",
            "Status from lengths",
            "I have lengths and no ages. How does each sex stand, and what size limit would do?",
            keys=("spr_male", "spr_female", "safe_size_limit", "any_f_size_limit"),
            keys_if_alike=("spr_total", "f_over_m", "safe_size_limit", "any_f_size_limit"),
            files={"data": "Measured fish"},
            bring="Bring the lengths of a catch, with the sex if you have it.",
            needs={"lengths": ("length",)},
            starts_from_growth=True,
            can_do_without_growth=True,
            wants_fish=lambda settings: True,
            menu={"status": ("Advice", "Status")},
            model="a steady stock of growth groups, fitted to the lengths",
            in_report="always",
            shared=_OF_LENGTHS,
        ),
        Analysis(
            "per-recruit",
            "Yield and size limit",
            "Are we fishing too hard for the males, and what size limit would do?",
            keys=("safe_size_limit", "current_f", "spr_current_*male", "f_spr_*male", "fmax", "f01"),
            starts_from_growth=True,
            starts_from_assessment=True,
            files={"data": "Aged fish, or schedules at age"},
            bring="Start from Gag grouper, a growth fit, an assessment, or your own schedules at age.",
            needs={"ages": ("age", "schedules"), "lengths": ("length", "schedules")},
            wants_fish=lambda settings: (
                settings.m is None or (settings.f_from_ages and settings.current_f is None)
            ),
            menu={"per-recruit": ("Advice", "Yield and size limit")},
            model="a steady stock, per recruit",
            in_report="always",
            shared=_OF_ADVICE,
            with_fish={"f_from_ages": "true"},
        ),
        Analysis(
            "at-length",
            "Sex ratio at length",
            "If the sexes grow or die differently after maturity, what sex ratio should I see at "
            "each length?",
            keys=("min_proportion_female", "length_at_min", "length_all_female", "osr"),
            menu={"at-length": ("Theory", "Ratio at length")},
            model="a steady stock at length",
        ),
        Analysis(
            "at-length-fit",
            "Growth from lengths alone",
            "What do sexes and lengths say about growth, without any ages?",
            keys=("size_ratio*", "*male.linf", "*.lmat", "*.k", "*.m", "osr", "f"),
            keys_need_intervals=True,
            files={"data": "Sexed and measured fish"},
            bring="Bring the sex and length of each fish, or counts by length.",
            needs={"both sexes": ("both sexes",), "lengths": ("length",)},
            slow=lambda settings: True,
            menu={"at-length-fit": ("Your data", "Lengths alone")},
            model="a steady stock at length",
            working=("evaluations", "negative_log_likelihood"),
            in_report="always",
            for_separate_sexes=True,
            shared=_alike("sex_change", "female.m", "male.m", "length_marks")
            | {"juvenile.m": "m", "f": "current_f"},
            only_reads=("juvenile.m", "f"),
            takes_if={"juvenile.m": lambda fish, m: not m.lower().endswith("k")},
            resumes=lambda typed: typed.get("answer") != "size-ratio",
            example_is_shipped=True,
        ),
        Analysis(
            "change-in-ratio",
            "Change in ratio",
            "Do counts by sex show that a fishery has raised the mortality of one?",
            keys=(
                "mortality_ratio",
                "ratio_first",
                "ratio_last",
                "z_*",
                "*male.z",
                "survival_ratio",
                "abundance_[ba]*",
                "ratio_pulse",
                "ratio_step",
                "ratio_limit",
            ),
            files={"data": "Counts by sex"},
            bring="Bring counts of each sex by year, or a row for each fish.",
            needs={
                "both sexes": ("both sexes",),
                "several years, ages or times of year": ("years", "age", "season", "stage", "months"),
            },
            menu={
                "change-in-ratio": ("Your data", "Change in ratio"),
                "change-in-ratio-theory": ("Theory", "Ratio and Z"),
            },
            in_report="always",
            for_separate_sexes=True,
            shared=_alike("sex_change"),
        ),
        Analysis(
            "cohort-growth",
            "Growth in good and bad years",
            "I have aged fish over many years, and temperatures or densities. What makes them grow?",
            keys=("growth_change.*", "linf", "k"),
            files={"data": "Aged fish", "covariates": "Covariates over time"},
            bring="Bring aged fish from several years, and a table of covariates.",
            needs={"ages": ("age",), "lengths": ("length",), "several years": ("years",)},
            slow=lambda settings: True,
            menu={"cohort-growth": ("Your data", "Cohort growth")},
            model="von Bertalanffy growth by cohort, year by year",
            main_figures=("effects-growth",),
            in_report="once run",
            shared=_alike("birthday", "ages_advance"),
            example_is_shipped=True,
        ),
        Analysis(
            "single-sex",
            "The one-sex shortcut",
            "My assessment program has no sex change. What maturity curve makes up for it, and when does "
            "that fail?",
            keys=("spr", "ignored.spr"),
            files={"data": "Aged fish"},
            bring="Start from the example, or from aged fish that turn from female to male.",
            needs={
                "ages": ("age",),
                "lengths": ("length",),
                "fish that turn from female to male": ("female-first",),
            },
            starts_from_growth=True,
            wants_fish=lambda settings: "m" not in settings.chosen(),
            menu={"single-sex": ("Theory", "One-sex shortcut")},
            model="a two-sex stock at age, beside one-sex stand-ins",
            in_report="always",
            shared=_alike("m") | _LIFE | _FISHERY,
        ),
        Analysis(
            "assess",
            "Two-sex assessment",
            "I have catches, surveys and compositions. How large is each sex's spawning stock, and does "
            "pooling hide it?",
            keys=("depletion_*male", "spawners_male_share", "ssb_female", "ssb_male", "depletion", "msy"),
            files={"data": "Assessment data"},
            bring="Bring a Stock Synthesis model, or fill in the template.",
            needs={"catches and surveys in an assessment's layout": ("assessment",)},
            slow=lambda settings: True,
            module="assessment",
            menu={"assess": ("Advice", "Assessment")},
            model="a two-sex assessment at age",
            main_figures=("biomass", "fishing"),
            in_report="once run",
            example_is_shipped=True,
            shipped_presets=("sex-changer",),
        ),
        Analysis(
            "recovery",
            "Recovery",
            "Which measure brings the males back, how soon, and at what cost in catch?",
            keys=("years_to_target_male", "years_to_target_female", "lowest_yield", "final_yield"),
            starts_from_growth=True,
            can_do_without_growth=True,
            wants_fish=lambda settings: True,
            starts_from_assessment=True,
            files={"data": "Your fish, or schedules at age"},
            bring="Start from Gag grouper, aged or measured fish, an assessment, or schedules at age.",
            needs={"lengths": ("length", "schedules")},
            menu={"recovery": ("Advice", "Recovery")},
            model="a projection by age and sex",
            in_report="always",
            shared=_OF_ADVICE | _OF_LENGTHS,
        ),
        Analysis(
            "evolve",
            "Evolution under fishing",
            "Will years of fishing change the size at which fish mature and change sex, or collapse "
            "the stock?",
            keys=("*maturity_shift", "*sex_change_shift", "*collapse_risk", "*"),
            keys_need_intervals=True,
            slow=lambda settings: True,
            replicated=True,
            module="evolution",
            menu={"evolve": ("Theory", "Evolution")},
            model="a simulation of each fish",
            example_is_shipped=True,
        ),
    )
}
# The questions that a stock's file may answer.
OF_A_FILE = tuple(name for name, analysis in ANALYSES.items() if analysis.in_report != "never")


def analysis_named(name: Any) -> Analysis:
    if not isinstance(name, str) or name not in ANALYSES:
        raise InputError(f"This version of sexdyn has no analysis “{str(name)[:60]}”.")
    return ANALYSES[name]
