"""The largest Dynare files that are read. Past these a file is refused at once."""

FILE_BYTES = 2 * 10**6  # of each file, and of the whole text once its macros are expanded
DATA_BYTES = 2 * 10**7  # of a file that is loaded, once it is unpacked
MACRO_STEPS = 300_000  # lines gone through, and terms of macro expressions evaluated
MACRO_LENGTH = 10_000  # of a list or a text
NESTING = 40  # of includes, of macro blocks, and of brackets
DEPTH = 200  # of operations in one expression, with its `#` variables written out
NAMES = 3000  # that are declared
VARIABLES = 1000  # with the auxiliary ones
LAG = 200  # and lead
TERMS = 300_000  # in all equations, once leads and lags have their auxiliary variables
SERIES_VALUES = 4 * 10**7  # held at one point by a solution of the second or third order
NAME_LENGTH = 100
