"""The largest inputs that are accepted. Past them a request is refused before any work."""

POINTS = 10**10
AXES = 16
AXIS_VALUES = 10**7
SAMPLE_VALUES = 2 * 10**7  # draws times parameters
RESULT_BYTES = 4 * 10**12
IN_MEMORY_BYTES = 8 * 10**9  # for `creditsweep.sweep`, which returns the whole result
SHARDS = 20_000
SCAN_SETTINGS = 10**6  # in the first pass of a search for the best policy
BORROWER_TYPES = 1000

CONFIG_BYTES = 10**7
CONFIG_VALUES = 10**6  # counting each use of a YAML alias in full
CONFIG_DEPTH = 20

TABLE_BYTES = 10**8
TABLE_ROWS = 10**6
TABLE_CELLS = 10**7
