"""Telling the format from the text."""

import re

from bnsens.errors import InputError
from bnsens.formats.catalog import unread_format

_LEADING = re.compile(r"(?:\s++|(?://|%|#)[^\n]*+|/\*.*?\*/)*", re.S)
_GAP = r"(?>(?:\s++|//[^\n]*+|%[^\n]*+)*)"

# Tried in order on what follows the leading comments. The patterns compile only when reached.
_OPENINGS = (
    ("bif", r"(?:network|variable|probability)(?![\w-])(?!\s*:)"),
    ("xml", r"<"),
    ("braces", r"[{\[]"),
    ("dsc", r"belief\s+network\b"),
    ("dne", r"bnet\b(?!\s*:)"),
    ("class", r"class\s+\w+"),
    ("dsl", r"net\s+\w+\s*\{"),
    ("net", rf"net{_GAP}\{{|(?:(?:discrete|continuous)\s+)?(?:node|decision|utility)\s+\w"),
    ("uai", r"(?:BAYES|MARKOV)\s+\d"),
    ("yaml", r"---|\.\.\.|-\s|[^\n:]+:(?:\s|$)"),
)
_REFUSED = {
    "class": "this is a Hugin class (object-oriented or dynamic) file, which is not read",
    "dsl": "this is GeNIe's old DSL format, which is not read",
    "uai": "this is a UAI file, which is not read because three table orders are in use",
}


def refuse_merge_conflict(text: str) -> None:
    at = text.find("<<<<<<< ") if "<" in text else -1
    if at == 0 or (at > 0 and text[at - 1] == "\n"):
        problem = "this is the marker of a merge conflict. Resolve the conflict."
        raise InputError(problem, line=text.count("\n", 0, at) + 1)


def detect(text: str) -> str:
    """A format's name, or `xml` or `braces` where only the parsed tree can tell more."""
    leading = _LEADING.match(text)
    start = leading.end() if leading else 0
    if start == len(text):
        raise InputError("the file is empty. Check that it was saved whole.")
    head = text[start : start + 10_000]
    for name, pattern in _OPENINGS:
        if re.match(pattern, head, re.I):
            if name in _REFUSED:
                raise unread_format(_REFUSED[name])
            return name
    raise unread_format("the content is in no known network format")
