"""Codes from the ICES vocabulary, which DATRAS and RDBES share."""

# B is a berried female, T neutral and N excluded.
SEX_CODES = {"b": "female", "t": "unsexed", "n": "unsexed"}
_MATURITY = {
    "immature": "1 51 61 a ba i r1_1 r2_2 rf1 s1",
    "mature": """2 3 4 5 52 53 54 55 62 63 64 65 bb be c ca cb d da db e m r1_2 r1_3 r1_4 r2_4 r2_6 r2_8
        rf2 rf3 rf4 rf5 rf6 s2 s3 s4 s5 s6""",
    # Abnormal gonads, and an elasmobranch's egg.
    "unknown": "6 66 f eg",
}
# A plain B may be either, and the steps II to X belong to national scales: the user must say.
MATURITY_CODES = {code: state for state, codes in _MATURITY.items() for code in codes.split()}
