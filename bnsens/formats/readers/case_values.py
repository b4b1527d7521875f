"""From the cells of one column of a case file to the states of its node."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import repeat

import numpy as np

from bnsens.cases import NOT_OBSERVED
from bnsens.errors import InputError
from bnsens.formats.syntax.csv_rows import spellings
from bnsens.formats.syntax.numbers import parse_number
from bnsens.names import fold, quote
from bnsens.network import Indices
from bnsens.node import Node
from bnsens.states import interval_indices, numbered_state, state_index

_MISSING = ("", "*", "?", "na")
_UNSEEN = -2
_UNCERTAIN = r"~?[\[{].*|[<>]=?\s*[-+.0-9].*|[-+.0-9eE]*[0-9.](?:\+-|±)[.0-9].*"


class Column:
    def __init__(self, node: Node, delimiter: str, is_netica: bool) -> None:
        self.node = node
        self.has_empty_cell = False
        self._delimiter = delimiter
        self._known = {state: at for at, state in enumerate(node.states)}
        self._names = {fold(state.strip()) for state in node.states}
        self._has_numeric_names = any(parse_number(state) is not None for state in node.states)
        # Netica lets a file leave out the # of a state's number, where it can mean nothing else.
        self._takes_bare_index = is_netica and not (
            node.values or node.bounds or self._has_numeric_names
        )

    def indices(self, cells: Sequence[str], lines: Sequence[int]) -> Indices:
        """Each cell's state. Each distinct text is worked out once, and measurements in bulk."""
        found = np.fromiter(map(self._known.get, cells, repeat(_UNSEEN)), np.intp, len(cells))
        unseen = np.flatnonzero(found == _UNSEEN)
        if unseen.size and self.node.bounds and not self._has_numeric_names:
            numbers = np.array([parse_number(cells[at]) for at in unseen.tolist()], dtype=float)
            found[unseen] = interval_indices(self.node.bounds, numbers)
            unseen = unseen[found[unseen] < 0]
        for at in unseen.tolist():
            if (cell := cells[at]) not in self._known:
                try:
                    self._known[cell] = self._index(cell)
                except InputError as error:
                    raise InputError(error.message, line=lines[at]) from None
            found[at] = self._known[cell]
        return found

    def names_state(self, cell: str) -> bool:
        return fold(cell.strip()) in self._names

    def _index(self, cell: str) -> int:
        if name := next(filter(self.names_state, spellings(cell)), None):
            return state_index(self.node, name if name in self.node.states else name.strip())
        text = cell.strip()
        if text.lower() in _MISSING:
            self.has_empty_cell |= not text
            return NOT_OBSERVED
        numbered = f"#{text}" if self._takes_bare_index and text.isdigit() else text
        if (at := numbered_state(self.node, numbered)) is not None:
            return at
        refuse_uncertain(text)
        if re.fullmatch(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?", text):
            if self._delimiter != ";" and re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", text):
                raise InputError(f"{quote(text)} could be two numbers. Write it without a comma.")
            with suppress(InputError):
                return state_index(self.node, text.replace(",", "."))
        try:
            return state_index(self.node, text)
        except InputError as error:
            raise InputError(f"{error.message} Write * for what was not observed.") from None


def refuse_uncertain(text: str) -> None:
    if re.fullmatch(_UNCERTAIN, text):
        raise InputError(
            f"{quote(text)} is no state, and uncertain values such as ranges and sets are not "
            "read. Give one state or number, or * for what was not observed."
        )
