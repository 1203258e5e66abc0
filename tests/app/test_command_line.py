import json

import openpyxl
import pytest
from pytest import approx

from sexdyn_core import InputError, at_length
from tests.support import command, command_json


def test_json_has_the_documented_shape(tmp_path):
    (tmp_path / "s.toml").write_text('preset = "hake-1"\nf = 9\n[male]\nlinf = 66.5\n')
    found = command_json("at-length", "--settings", tmp_path / "s.toml", "--set", "f=0.5")
    assert list(found) == [
        "analysis",
        "version",
        "settings",
        "verdict",
        "finding",
        "estimates",
        "tables",
        "warnings",
    ]
    assert found["estimates"]["osr"] == {"value": approx(0.3244, abs=5e-5), "lower": None, "upper": None}


def test_reading_flags(tmp_path):
    (tmp_path / "fish.csv").write_text("Year,Code,Size\n2014,1,300\n2014,2,310\n2014,2,320\n2015,2,1\n")
    flags = ["--column", "sex=Code", "--column", "length=Size", "--where", "Year=2014", "--length-unit", "mm"]
    asked = command("read", tmp_path / "fish.csv", *flags, check=False)
    assert (asked.returncode, asked.stdout) == (2, "")
    assert "--sex-codes" in asked.stderr
    found = command_json("read", tmp_path / "fish.csv", *flags, "--sex-codes", "1=M,2=F")
    assert (found["rows"], found["females"], found["males"], found["columns"]["length"]) == (3, 2, 1, "Size")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["at-length", "--set", "male.linff=70"], "Did you mean male.linf"),
        (["at-length", "--preset", "cod"], "hake-1"),
        (["per-recruit", "--set", "m"], "NAME=VALUE"),
        (["change-in-ratio", "missing.csv"], "There is no file"),
    ],
)
def test_bad_input_exits_2_with_a_message(words, message):
    done = command(*words, check=False)
    assert done.returncode == 2
    assert message in done.stderr


@pytest.mark.parametrize("value", ["nan", "inf", "", "1e999", "-1", "2k", [1], True])
def test_no_odd_value_passes_as_a_number(value):
    for name in ("f", "male.m", "max_step"):
        with pytest.raises(InputError) as refusal:
            at_length.Settings.build({name: value})
        assert refusal.value.setting == name


def test_a_fit_goes_on_to_advice_and_out_writes_the_report_and_workbook(tmp_path):
    printed = command("growth", "--out", tmp_path).stdout
    assert "By the triphasic curve" in printed
    assert "By the triphasic curve" in (tmp_path / "growth-report.html").read_text()
    assert {"summary", "estimates", "ranking", "settings"} <= set(
        openpyxl.load_workbook(tmp_path / "growth-tables.xlsx").sheetnames
    )
    advice = command_json("per-recruit", tmp_path / "growth-result.json", "--set", "use_suggestions=true")
    male = advice["estimates"]["f_spr_male"]
    assert male["lower"] < male["value"] < male["upper"]
    (tmp_path / "wrong.json").write_text(json.dumps(advice))
    assert "needs a growth fit" in command("per-recruit", tmp_path / "wrong.json", check=False).stderr
