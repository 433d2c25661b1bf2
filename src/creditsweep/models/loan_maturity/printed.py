"""The numbers in the paper's Tables 3 to 7 and in its Section 5, as printed."""

LT, LT_MP, LT_FREE = "baseline", "macroprudential", "free_equity"
ST, ST_MP, ST_FREE = "short_term", "short_term_macroprudential", "short_term_free_equity"
COLUMNS = {
    LT: "long-term",
    LT_MP: "long-term, macroprudential",
    ST: "short-term",
    ST_MP: "short-term, macroprudential",
}
ECONOMIES = {**COLUMNS, LT_FREE: "long-term, free equity", ST_FREE: "short-term, free equity"}

# Output, variable, the factor to the paper's units, and the printed value.
TABLE_3 = (
    ("gdp_correlation", "consumption", 1, "0.77"),
    ("mean", "firm_leverage", 1, "0.38"),
    ("mean", "charge_offs", 100, "0.86"),
    ("std", "charge_offs", 100, "0.71"),
    ("autocorrelation", "charge_offs", 1, "0.83"),
    ("mean", "bank_default", 100, "0.15"),
    ("std", "bank_default", 100, "0.25"),
    ("autocorrelation", "bank_equity", 1, "0.72"),
    ("std", "spread", 100, "0.74"),
)
# The factor, the standard deviation, and its ratio to that of GDP.
TABLE_4 = {
    "gdp": (100, "1.35", None),
    "investment": (100, "5.57", "4.12"),
    "consumption": (100, "0.73", "0.54"),
    "labour": (100, "0.77", "0.57"),
    "deposit_rate": (400, "0.38", "0.28"),
}
# By lag.
TABLE_5 = {
    "investment": ("0.88",),
    "consumption": ("0.77",),
    "deposit_rate": ("0.40",),
    "charge_offs": ("-0.36",),
    "bank_default": ("-0.24", "-0.17", "-0.10", "-0.06"),
    "spread": ("-0.39", "-0.27", "-0.17", "-0.09"),
}
# The factor, the deterministic steady state, and the four columns.
TABLE_6 = {
    "gdp": (1, "0.732", "0.732", "0.731", "0.732", "0.731"),
    "capital": (1, "5.862", "5.845", "5.835", "5.845", "5.833"),
    "labour": (1, "0.300", "0.300", "0.300", "0.300", "0.300"),
    "consumption": (1, "0.582", "0.582", "0.582", "0.582", "0.582"),
    "deposits": (1, "1.925", "1.881", "1.784", "1.883", "1.780"),
    "assets_to_equity": (1, "7.037", "6.523", "5.123", "6.854", "5.263"),
    "bank_default": (100, "0.134", "0.150", "0.008", "0.143", "0.004"),
    "firm_leverage": (1, "0.385", "0.383", "0.383", "0.383", "0.382"),
    "firm_default": (100, "0.418", "0.475", "0.477", "0.478", "0.477"),
}
TABLE_7 = {
    "gdp": (100, "1.351", "1.317", "1.335", "1.319"),
    "investment": (100, "5.569", "5.048", "5.315", "5.145"),
    "household_consumption": (100, "0.776", "0.770", "0.771", "0.771"),
    "entrepreneur_consumption": (100, "0.794", "0.744", "0.885", "0.859"),
    "deposit_rate": (400, "0.389", "0.349", "0.365", "0.350"),
    "spread": (100, "0.741", "0.625", "0.652", "0.627"),
    "bank_default": (100, "0.246", "0.080", "0.048", "0.002"),
}
# The largest change along a path, as the text gives it.
RISK_SHOCK = {
    ST_FREE: {
        "firm_default": "3.1",
        "bank_default": "0.1",
        "lending_rate": "0.7",
        "investment": "-23",
        "gdp": "-2.2",
        "entrepreneur_consumption": "-3",
    },
    ST: {"bank_default": "0.2"},
    LT_FREE: {"bank_default": "0.25", "investment": "-20", "gdp": "-1.8"},
    LT: {"bank_default": "0.8", "investment": "-30", "gdp": "-3"},
}
CRISES = {
    LT: {
        "tfp": "-0.8",
        "risk": "6",
        "bank_default": "0.8",
        "investment": "-18",
        "gdp": "-2.7",
        "labour": "-2",
    },
    LT_FREE: {"investment": "-11", "gdp": "-2.0", "labour": "-0.8"},
    ST: {"bank_default": "0.09", "investment": "-13", "gdp": "-2.4"},
    ST_FREE: {"bank_default": "0.04"},
}
# The effect of the capital rule on the means (%), in the text of Section 5.4.
RULE_EFFECTS = {
    "gdp": "-0.1",
    "capital": "-0.1",
    "consumption": "-0.05",
    "labour": "-0.07",
    "deposits": "-6",
}
