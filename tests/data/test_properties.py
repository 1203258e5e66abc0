import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from sexdyn_core.data import Dataset, read
from sexdyn_core.errors import InputError
from tests.data.saving import text, zipped

SEXES = {"F": "female", "male": "male", "U": "unsexed", "Juvenile": "immature", "T": "transitional"}
NAMES = """sex count females males unsexed length weight_kg age maturity year month day date cohort season
    stage size_limit gear species unit RecordType HaulNo LngtCode SubFactor DataType HaulDur other"""
CELLS = """F M H 1 2 0 -9 -3 1.234 1,234 2,5 1e400 2014 2014/15 20-24 3+ 30cm mm NA . Total before after
    Jan-Mar 1/2/03 31/2/2020 2020-02-03 43000 Immature CA HL HH C ² ٣ 99999999999999999999"""
cell = st.sampled_from(["", *CELLS.split()]) | st.text(max_size=6)


def outcome(content):
    try:
        return read(content)
    except InputError as error:
        return error


@given(
    st.lists(
        st.tuples(st.sampled_from(list(SEXES)), st.integers(0, 10**6), st.integers(1, 10**5)), min_size=1
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_what_is_written_is_read(fish, delimiter, decimal, encoding):
    rows = [[sex, count, f"{length / 100:.2f}".replace(".", decimal)] for sex, count, length in fish]
    table = read(text([["Sex", "Count", "Längd"], *rows], delimiter, encoding)).table
    assert table[["sex", "count"]].to_numpy().tolist() == [[SEXES[sex], count] for sex, count, _ in fish]
    np.testing.assert_allclose(table["length"], [length / 100 for *_, length in fish])


@given(
    st.sampled_from([b"", b"sex,length\n", b"\xff\xfe", b"PK\x03\x04", b"\x1f\x8b"]), st.binary(max_size=200)
)
@settings(max_examples=200)
def test_any_bytes_are_read_or_refused(start, rest):
    assert isinstance(outcome(start + rest), Dataset | InputError)


@given(st.data())
def test_a_zip_damaged_anywhere_is_read_or_refused(data):
    content = bytearray(zipped({"a.csv": "sex,length\nF,30\n"}))
    content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    assert isinstance(outcome(bytes(content)), Dataset | InputError)


@given(st.lists(st.sampled_from(NAMES.split()), min_size=1, max_size=6), st.data())
@settings(max_examples=120)
def test_any_table_is_refused_or_has_sound_counts(names, data):
    rows = data.draw(st.lists(st.lists(cell, min_size=len(names), max_size=len(names)), max_size=5))
    result = outcome(text([names, *rows]))
    if isinstance(result, InputError):
        assert result.message.endswith(".")
    else:
        assert (result.table["count"] >= 0).all()
        assert set(result.table["row"]) == set(result.source.index)
        assert len(result.source) + sum(left.rows for left in result.left_out) <= len(text(rows).splitlines())
