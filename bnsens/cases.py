"""Many sets of findings at once."""

from collections.abc import Mapping
from typing import NamedTuple

from bnsens.network import Indices

NOT_OBSERVED = -1


class Cases(NamedTuple):
    """For each node that has a column, the index of its state in each case, or `NOT_OBSERVED`."""

    count: int  # type: ignore[assignment]  # Hides the tuple's method, which nothing needs.
    states: Mapping[str, Indices]
