"""Weights from their text, with a decimal point or comma and with or without thousands separators."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapter import Floats
from graphstore.readers.bad_rows import LineNumbers
from graphstore.readers.edges import Strings
from graphstore.readers.reading import Reading, excerpt, first_true, may_contain
from graphstore.readers.settings import DECIMAL_MARKS

NUMBER = r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?"

_FORTRAN = r"^([-+]?[0-9]*\.[0-9]*|[0-9])[dD]([-+]?[0-9]+)$"
_HEXADECIMAL = re.compile(r"(?i)-?0x[0-9a-f](\.[0-9a-f]{0,20})?p[-+]?[0-9]{1,3}").fullmatch  # C's %a
_MISSING = "the weight is missing"
_SPACERS = " \xa0\u202f'’"
_THOUSANDS = {".": f"[,{_SPACERS}]", ",": f"[.{_SPACERS}]"}


class WeightParser:
    """One column's weights, batch after batch. The first value that shows the decimal mark settles it."""

    def __init__(self, reading: Reading, advice: str = "", *, comma_is_likely: bool = False) -> None:
        self._reading = reading
        self._advice = advice or reading.advice.no_weights
        self._comma_is_likely = comma_is_likely
        self._mark = DECIMAL_MARKS.get(reading.settings.decimal or "")

    def parse(self, texts: Strings, lines: LineNumbers, *, in_rows: bool = False) -> Floats:
        """`in_rows` is for a format whose bad rows can be skipped. Their weights are then NaN."""
        self._mark = self._mark or self._decimal_mark(texts, lines)
        weights = _as_floats(texts) if self._mark != "," else None
        if weights is None:
            weights = self._parse_spelled_out(texts, self._mark or ".")
        if (at := first_true(bad := ~np.isfinite(weights) | (weights < 0))) is None:
            return weights

        def problem(at: int) -> str:
            if not (text := texts[at].as_py()):
                return _MISSING
            fault = f"the weight {excerpt(text)} is not a finite number, zero or more"
            if self._mark == "," and "." in text:
                return f"{fault} with a decimal comma{self._reading.advice.on_decimal_comma}"
            return fault

        if not in_rows:
            raise self._reading.error(f"{problem(at)}; {self._advice}", int(lines[at]))
        self._reading.bad_rows.found(bad, lines, problem, or_else=self._advice)
        return np.where(bad, np.nan, weights)

    def _parse_spelled_out(self, texts: Strings, mark: str) -> Floats:
        """NaN for each text that is no number."""
        if may_contain(texts, b"x"):
            each = texts.to_pylist()
            texts = pa.array([repr(float.fromhex(text)) if _HEXADECIMAL(text) else text for text in each])
        texts = pc.replace_substring_regex(texts, _FORTRAN, r"\1e\2")
        ungrouped = pc.replace_substring_regex(texts, _THOUSANDS[mark], "")
        texts = pc.if_else(_is_grouped(texts, mark), ungrouped, texts)
        valid = pc.match_substring_regex(texts, f"^{NUMBER.replace('.,', mark)}$")
        plain = pc.if_else(valid, pc.replace_substring(texts, ",", "."), "nan")
        weights: Floats = plain.cast(pa.float64()).to_numpy()
        return weights

    def _decimal_mark(self, texts: Strings, lines: LineNumbers) -> str | None:
        has = {mark: np.asarray(pc.match_substring(texts, mark)) for mark in ".,"}
        if not has[","].any() and not (self._comma_is_likely and has["."].any()):
            return "." if has["."].any() else None
        numeric = np.asarray(pc.match_substring_regex(texts, f"^[-+.,0-9eEdD{_SPACERS}]+$"))
        grouped = {mark: np.asarray(_is_grouped(texts, mark)) for mark in ".,"}
        for mark, other in (",.", ".,"):
            if (numeric & has[mark] & ~grouped[other]).any():  # it cannot be parting thousands
                return mark
        if self._comma_is_likely and has[","].any():
            return ","
        if (at := first_true(numeric & (has["."] | has[","]))) is None:
            return None
        raise self._reading.error(
            f"the weight {excerpt(texts[at].as_py())} could have decimals or thousands; "
            f"{self._reading.advice.decimal_mark}",
            int(lines[at]),
        )


def _is_grouped(texts: Strings, mark: str) -> Strings:
    return pc.match_substring_regex(
        texts, f"^[1-9][0-9]{{0,2}}({_THOUSANDS[mark]}[0-9]{{3}})+([{mark}][0-9]*)?$"
    )


def _as_floats(texts: Strings) -> Floats | None:
    try:
        weights: Floats = texts.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return weights
