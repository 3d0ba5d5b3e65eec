"""The largest files that are read. A year at 1 Hz is 31.5 million rows, and about 1 GB of text."""

MAX_TEXT_BYTES = 8 * 10**9
MAX_ROWS = 100_000_000
MAX_COLUMNS = 1_000
MAX_LINE_CHARACTERS = 100_000

MAX_WORKBOOK_BYTES = 500 * 10**6
"""Both as it is on disk and unpacked."""
MAX_WORKBOOK_CELLS = 20_000_000
MAX_WORKBOOK_TIME_S = 300
WORKBOOK_MEMORY_BYTES, MEMORY_PER_BYTE = 400 * 10**6, 40
"""Parsing may take the first, and the second for each unpacked byte of the workbook."""

MAX_UNPACKED_BYTES = 4 * 10**9
"""Of an archive's tables together, or of a Parquet file as text."""
MAX_MEMBERS = 2_000
MAX_JSON_BYTES = 200 * 10**6
