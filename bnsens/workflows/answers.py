"""Reading a distribution as an expert types it."""

import re

from bnsens.errors import InputError
from bnsens.formats.building.row_sums import ROUNDED
from bnsens.formats.syntax.numbers import parse_number
from bnsens.names import counted, quote
from bnsens.result import significant


def parse_distribution(text: str, states: int | None) -> tuple[float, ...]:
    """Probabilities or percentages, between spaces, commas or semicolons."""
    text = re.sub(r"\s+%", "%", text.strip().strip("[]()"))
    words = re.findall(r"[^\s;]+", text)
    has_decimal_commas = len(words) > 1 and all(re.fullmatch(r"\d+(,\d+)?%?,?", w) for w in words)
    if has_decimal_commas and len(words) == (states or len(words)):
        words = [word.rstrip(",").replace(",", ".") for word in words]
    else:
        words = re.findall(r"[^\s;,]+", text)
    values = [_probability(word) for word in words]
    if len(values) != states if states else len(values) < 2:
        wanted = f"{states}" if states else "two or more"
        raise InputError(f"That is {counted(len(values), 'number')}. Give {wanted}, one per state.")
    total = sum(values)
    scale = 100 if "%" not in text and total > 50 else 1
    if abs(total / scale - 1) > ROUNDED:
        shown = f"{total * 100:g}%" if "%" in text else f"{total:g}"
        raise InputError(f"Those sum to {shown}. They must sum to 1, or to 100%.")
    exact = abs(total / scale - 1) < 1e-12
    return tuple(significant(value / scale) if exact else value / total for value in values)


def _probability(word: str) -> float:
    value = parse_number(word.removesuffix("%"))
    if value is None or not 0 <= value <= 100:
        raise InputError(f"{quote(word)} is not a probability. Type numbers such as 0.9 or 90%.")
    return value / 100 if word.endswith("%") else value
