"""Where does a parent stop mattering, or do some of its states act alike?"""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from bnsens.analyses.shared import Nodes, children_among, with_tables
from bnsens.errors import InputError
from bnsens.limits import ROUNDING
from bnsens.measures import contexts
from bnsens.measures.distance import settled
from bnsens.measures.stages import stages as stages_of
from bnsens.network import Indices, Network
from bnsens.progress import track
from bnsens.result import LazyRecords, Record, Result
from bnsens.typed_numbers import check_fraction

_FINDINGS = ("context-specific", "partial", None)
_COLUMNS = (
    *("node", "parent", "context", "context_index", "partial_index"),
    *("state_a", "state_b", "finding"),
)


def asymmetry(
    network: Network,
    *,
    nodes: Nodes = None,
    tolerance: float = 0.01,
    findings: bool = False,
    stages: bool = False,
) -> Result:
    """Both asymmetry indices, for every edge into `nodes` and every context.

    An index within `tolerance` of 0 is a finding, and `findings` keeps only those rows.
    `stages` instead groups each table's rows, any two of a group within the tolerance.
    """
    check_fraction("--tolerance", tolerance)
    if findings and stages:
        raise InputError("--findings and --stages are different views. Choose one.")
    children, root_warnings = children_among(network, nodes)
    children, draft_warnings = with_tables(network, children, "asymmetry")
    warnings = (*root_warnings, *draft_warnings)
    if stages:
        return Result(
            "asymmetry",
            network,
            ("node", "stage", "row"),
            _stage_records(network, children, tolerance),
            {"tolerance": tolerance},
            warnings,
            title="Stages of each table",
            guide=f"Rows of one stage are within {tolerance:g} of each other: elicit them once.",
        )
    edges = [(parent, child) for child in children for parent in network.parents[child]]
    return Result(
        "asymmetry",
        network,
        _COLUMNS,
        _index_records(network, edges, tolerance, findings) if edges else [],
        {"tolerance": tolerance},
        warnings,
        title="Asymmetry of each edge, by context",
        measure="context_index",
        guide="context-specific: the parent is idle there. partial: the two states act alike.",
    )


def _index_records(
    network: Network, edges: Sequence[tuple[str, str]], tolerance: float, only_findings: bool
) -> Sequence[Record]:
    """Findings first; then the nearer an index is to 0, the earlier."""
    parts = [_indices(network, *edge) for edge in track(edges, "Measuring contexts")]
    counts = [len(part.first) for part in parts]
    starts = list(accumulate(counts, initial=0))
    whole, partial, first, second = map(np.concatenate, zip(*parts, strict=True))
    del parts
    kinds = np.full(len(whole), 2, dtype=np.int8)
    kinds[partial <= tolerance + ROUNDING] = 1
    kinds[whole <= tolerance + ROUNDING] = 0
    chosen = np.flatnonzero(kinds < (2 if only_findings else 3))
    nearness = np.where(kinds == 1, partial, whole)[chosen].round(12)
    order = chosen[np.lexsort((nearness, kinds[chosen]))]
    others = [[p for p in network.parents[child] if p != parent] for parent, child in edges]

    def record(position: int) -> Record:
        at = order.item(position)
        edge = bisect_right(starts, at) - 1
        parent, child = edges[edge]
        states = network.nodes[parent].states
        pair = (states[first.item(at)], states[second.item(at)]) if states[1:] else (None, None)
        return (
            child,
            parent,
            network.context(others[edge], at - starts[edge]),
            settled(whole.item(at)),
            settled(partial.item(at)) if len(states) > 2 else None,
            *pair,
            _FINDINGS[kinds.item(at)],
        )

    return LazyRecords(range(len(order)), record)


def _indices(network: Network, parent: str, child: str) -> contexts.Asymmetry:
    split = network.split(child, parent)
    if split.shape[1] > 2:
        return contexts.asymmetry(split)
    # With two states there is one pair, and with one there is none.
    indices = contexts.context_indices(split)
    first = np.zeros(len(indices), dtype=np.intp)
    return contexts.Asymmetry(indices, indices, first, first + 1)


def _stage_records(network: Network, children: Sequence[str], tolerance: float) -> Sequence[Record]:
    found: list[tuple[Indices, Indices]] = []
    for child in track(children, "Grouping rows"):
        labels = stages_of(network.table(child), tolerance)
        found.append((labels, labels.argsort(kind="stable")))
    starts = list(accumulate((len(labels) for labels, _ in found), initial=0))

    def record(position: int) -> Record:
        at = bisect_right(starts, position) - 1
        labels, order = found[at]
        row = order.item(position - starts[at])
        name = children[at]
        return name, labels.item(row) + 1, network.context(network.parents[name], row)

    return LazyRecords(range(starts[-1]), record)
