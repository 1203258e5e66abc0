"""One simulated survey, written in every shape, language and encoding, gives the same fish back."""

from collections import Counter

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from sexdyn_core import read
from tests.data.saving import text, xlsx

YEARS, LENGTHS = (2001, 2002, 2003), (20, 21, 22, 23)
# Year, sex, length, count, females and males. The last count is in no word list.
LANGUAGES = [
    ("Year", "Sex", "Length (cm)", "Number caught", "Females", "Males"),
    ("Año", "Sexo", "Talla (cm)", "Frecuencia", "Hembras", "Machos"),
    ("Année", "Sexe", "Longueur (cm)", "Effectif", "Femelles", "Mâles"),
    ("År", "Kön", "Längd (cm)", "Antal", "Honor", "Hanar"),
    ("Jahr", "Geschlecht", "Länge (cm)", "Anzahl", "Weibchen", "Männchen"),
    ("Vuosi", "Sukupuoli", "Pituus (cm)", "Kappaletta", "Naaraat", "Koiraat"),
]
CLASSES = [(year, sex, length) for year in YEARS for sex in "FM" for length in LENGTHS]


def each_fish(counts):
    return [key for key, n in counts.items() for _ in range(n)]


def single_fish(counts, words):
    return [words[:3], *each_fish(counts)]


def with_a_count(counts, words):
    return [words[:4], *([*key, n] for key, n in counts.items())]


def column_for_each_sex(counts, words):
    rows = ([y, n, counts[y, "F", n], counts[y, "M", n]] for y in YEARS for n in LENGTHS)
    return [[words[0], words[2], *words[4:]], *rows]


def years_across(counts, words):
    return [
        [*words[1:3], *YEARS],
        *([s, n, *(counts[y, s, n] for y in YEARS)] for s in "FM" for n in LENGTHS),
    ]


def lengths_across(counts, words):
    return [
        [*words[:2], *LENGTHS],
        *([y, s, *(counts[y, s, n] for n in LENGTHS)] for y in YEARS for s in "FM"),
    ]


def sexes_and_lengths_across(counts, words):
    names = [f"{sex}{length}" for sex in "FM" for length in LENGTHS]
    return [[words[0], *names], *([y, *(counts[y, s, n] for s in "FM" for n in LENGTHS)] for y in YEARS)]


def two_row_header(counts, words):
    gap = [""] * (len(LENGTHS) - 1)
    upper, lower = ["", words[4], *gap, words[5], *gap], [words[0], *LENGTHS, *LENGTHS]
    return [upper, lower, *sexes_and_lengths_across(counts, words)[1:]]


def medits(counts, words):
    names = [
        "TYPE_OF_FILE",
        "YEAR",
        "HAUL_NUMBER",
        "GENUS",
        "SPECIES",
        "LENGTH_CLASSES_CODE",
        "SEX",
        "LENGTH_CLASS",
    ]
    names += [
        "NO_OF_INDIVIDUAL_OF_THE_ABOVE_SEX_MEASURED",
        "NUMBER_OF_INDIVIDUALS_IN_THE_LENGTH_CLASS_AND_MATURITY_STAGE",
    ]
    return [names, *(["TC", y, 1, "MERL", "MER", 1, s, 10 * n, 99, c] for (y, s, n), c in counts.items())]


def datras(counts, words):
    names = ["RecordType", "Year", "HaulNo", "LngtCode", "LngtClass", "Sex", "CANoAtLngt"]
    return [names, *(["CA", y, 1, "1", n, s, c] for (y, s, n), c in counts.items())]


def rdbes(counts, words):
    rows = [["Year", "BVnationalUniqueFishId", "BVtypeMeasured", "BVvalueMeasured", "BVvalueUnitOrScale"]]
    for number, (year, sex, length) in enumerate(each_fish(counts)):
        rows += [[year, number, "Sex", sex, "Sex"], [year, number, "LengthTotal", 10 * length, "Lengthmm"]]
    return rows


SHAPES = [
    *(single_fish, with_a_count, column_for_each_sex, years_across, lengths_across),
    *(sexes_and_lengths_across, two_row_header, medits, datras, rdbes),
]
SAVING = [
    lambda rows: text(rows),
    lambda rows: text(rows, ";", "cp1252"),
    lambda rows: text(rows, "\t", "utf-16"),
    lambda rows: text(rows, ",", "utf-8-sig", "\n"),
    lambda rows: xlsx({"Survey": [[None if cell == "" else cell for cell in row] for row in rows]}),
]


@given(st.integers(0, 999), st.sampled_from(SHAPES), st.sampled_from(LANGUAGES), st.sampled_from(SAVING))
@settings(max_examples=200)
def test_the_same_fish_come_back_or_a_warning_names_the_cause(seed, shape, words, save):
    numbers = 1 + np.random.default_rng(seed).poisson(5, len(CLASSES))
    counts = dict(zip(CLASSES, numbers.tolist(), strict=True))
    dataset = read(save(shape(counts, words)))
    if shape is with_a_count and words is LANGUAGES[-1]:
        assert words[3] in dataset.warnings[0]
        return
    found, scale = Counter(), 10 if dataset.length_unit == "mm" else 1
    for year, sex, length, count in dataset.table[["year", "sex", "length", "count"]].to_numpy():
        found[year, sex[0].upper(), length / scale] += count
    assert (found, dataset.warnings) == (counts, ())
