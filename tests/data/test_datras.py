from itertools import permutations

import numpy as np
import pytest

from sexdyn_core.data import Reading, load, read
from tests.data.saving import zipped

HH = """RecordType,StNo,HaulNo,Year,Month,Day,HaulDur,DataType
HH,A,1,2018,11,13,30,C
HH,B,2,2018,12,1,20,R
"""
HL = """RecordType,StNo,HaulNo,Year,Sex,SubFactor,LngtCode,LngtClass,HLNoAtLngt
HL,A,1,2018,-9,1.0000,1,24,8.00
HL,B,2,2018,-9,2.500,1,26,4.00
HL,B,2,2018,-9,-9,1,27,4.00
"""
CA = """RecordType,StNo,HaulNo,Year,AreaCode,LngtCode,LngtClass,Sex,Maturity,AgeRings,CANoAtLngt,IndWgt
CA,A,1,2018,74E9,.,123,F,61,1,2,12.000
CA,B,2,2018,74E9,1,31,B,62,-9,1,-9.0000
CA,B,2,2018,74E9,0,255,M,B,2,3,150
CA,B,2,2018,74E9,-9,40,T,66,2,1,150
"""
GENERATIONS = [
    {},
    {"LngtClass": "LngtClas", "CANoAtLngt": "NoAtALK", "AgeRings": "Age"},
    {
        "RecordType": "RecordHeader",
        "HaulNo": "HaulNumber",
        "HaulDur": "HaulDuration",
        "SubFactor": "SubsamplingFactor",
        "LngtCode": "LengthCode",
        "LngtClass": "LengthClass",
        "CANoAtLngt": "NumberAtLength",
        "HLNoAtLngt": "NumberAtLength",
        "Sex": "IndividualSex",
        "Maturity": "IndividualMaturity",
        "AgeRings": "IndividualAge",
        "IndWgt": "IndividualWeight",
    },
]


@pytest.mark.parametrize("names", GENERATIONS)
@pytest.mark.parametrize("blocks", list(permutations([HH, HL, CA])), ids=range(6))
def test_tables_in_any_order_under_any_generation_of_names(blocks, names):
    content = "".join(blocks)
    for old, new in names.items():
        content = content.replace(old, new)
    archive = zipped({"Exchange Data.csv": content, "DisclaimerDATRAS.pdf": "%PDF" * 999})

    fish = read(archive)
    assert fish.table["sex"].tolist() == ["female", "female", "male", "unsexed"]
    expected = {
        "count": [2, 1, 3, 1],
        "length": [123, 310, 255, np.nan],
        "weight": [12, np.nan, 150, 150],
        "age": [1, np.nan, 2, 2],
        "mature": [0, 1, np.nan, np.nan],
        "month": [11, 12, 12, 12],
    }
    np.testing.assert_array_equal(fish.table[list(expected)].T, list(expected.values()))
    assert (fish.length_unit, fish.length_class, fish.weight_unit, fish.raised) == ("mm", 10, "g", False)
    assert any("in cm were converted to mm" in note for note in fish.notes)

    catch = read(archive, sheet="HL")
    assert catch.table["count"].tolist() == [8 * 30 / 60, 4 * 2.5, 4]
    assert (catch.length_unit, catch.length_class, catch.raised, catch.left_out) == ("cm", 1, True, ())
    assert fish.measured.table["count"].tolist() == catch.table["count"].tolist()


def test_the_tables_on_offer():
    sheet = load((HH + HL + CA).encode(), "exchange.csv", Reading())
    assert (sheet.sheets, sheet.sheet, sheet.cells.index[0]) == (("CA", "HL"), "CA", 9)


def test_numbers_per_hour_cannot_be_undone_without_the_hauls():
    assert any("Without the HH table" in warning for warning in read(HL.encode()).warnings)


def test_length_codes_count_in_an_extract_without_record_types():
    dataset = read(b"Sex,LngtCode,LngtClass\nF,.,120\nM,1,31\n", length_unit="cm")
    assert dataset.table["length"].tolist() == [12, 31]
