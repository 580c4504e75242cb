"""How large the parts of an input file may be. Past these it is refused at once."""

MAX_LINE_BYTES = 16 * 2**20  # also one quoted field, XML tag or XML text
MAX_LABEL_BYTES = 4096
MAX_LINES_IN_QUOTES = 100_000
MAX_NESTING = 100
MAX_WHOLE_BYTES = 2**30  # unpacked, of what is read in one piece: JSON, arrays and a workbook's texts
MAX_VERTICES = 2**31 - 1

# A size line can declare vertices for free, so a few bytes could ask for a store of any size.
MAX_UNMENTIONED_VERTICES = 1_000_000
