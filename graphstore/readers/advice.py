"""What a message about a table tells its reader to pass. `load` has flags, and `wrap` has keywords."""

import re
from collections.abc import Sequence


class Advice:
    """In the flags of `load`."""

    ends = "--columns"
    weight = "--weights"
    ends_and_weight = "--columns and --weights"
    skip_bad_rows = "--skip-bad-rows"
    no_weights = "pass --weights none to load the graph without weights"
    decimal_mark = "pass --decimal point or --decimal comma"
    overrule = "If it was read rightly after all, the help of `load` says how to turn this check off"
    # Asides, for the end of a sentence.
    on_decimal_comma = " (--decimal settles that)"
    on_respelling = "; see --as-written"

    def these_ends(self, names: Sequence[str], places: Sequence[int]) -> str:
        """How to choose the columns that have these names and places."""
        are_usable = all(re.fullmatch(r"\w+", name) and not name.isdigit() for name in names)
        return "--columns " + ",".join(names if are_usable else (str(at + 1) for at in places))


FLAGS = Advice()
