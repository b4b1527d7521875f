"""Which edges matter, and in which context?"""

from bnsens import graph
from bnsens.analyses.shared import UPPER_BOUNDS, Nodes, children_among, instead
from bnsens.graph import Edge
from bnsens.limits import DEFAULT_MEMORY
from bnsens.measures import contexts
from bnsens.measures.estimates import strength_of
from bnsens.names import listing
from bnsens.network import Network
from bnsens.progress import track
from bnsens.result import Record, Result


def edge_strength(
    network: Network,
    *,
    nodes: Nodes = None,
    expected: bool = False,
    max_memory: int = DEFAULT_MEMORY,
) -> Result:
    """The most that each parent can change its child while the other parents stay fixed.

    `nodes` keeps only the edges into them. `expected` adds the mean over contexts, each
    weighted by its probability, which takes inference within `max_memory` bytes.
    """
    children, warnings = children_among(network, nodes)
    means = _expected(network, children, max_memory, warnings) if expected else {}
    records = []
    for child in track(children, "Measuring edges"):
        for parent in network.parents[child]:
            *record, source = _record(network, parent, child)
            extras = (means.get((parent, child)),) * expected + (source,) * network.is_draft
            records.append((*record, *extras))
    return Result(
        "edge-strength",
        network,
        ("parent", "child", "strength", "context", "state_a", "state_b")
        + ("expected",) * expected
        + ("source",) * network.is_draft,
        records,
        warnings=tuple(warnings),
        title="Strength of each edge",
        measure="strength",
        guide="The most that the parent, going from state_a to state_b, moves the child.",
        notes=(UPPER_BOUNDS,) * network.is_draft,
    ).ranked_by("strength")


def _record(network: Network, parent: str, child: str) -> Record:
    if network.nodes[child].table is None:
        value, source = strength_of(network, parent, child)
        return parent, child, value, None, None, None, source
    value, context, first, second = contexts.edge_strength(network.split(child, parent))
    others = [other for other in network.parents[child] if other != parent]
    states = network.nodes[parent].states
    pair = (states[first], states[second]) if len(states) > 1 else (None, None)
    return parent, child, value, network.context(others, context), *pair, "table"


def _expected(
    network: Network, children: list[str], max_memory: int, warnings: list[str]
) -> dict[Edge, float]:
    from bnsens.measures.marginals import expected_strengths

    lacking = network.lacking_tables(network.ancestry(*children))
    unknown = graph.reachable(network.children, lacking)
    # An only parent has one context, so the chances of contexts are not needed.
    known = [
        child
        for child in children
        if child not in (lacking if len(network.parents[child]) == 1 else unknown)
    ]
    if len(known) < len(children):
        warnings.append(f"some 'expected' values are missing: no table for {listing(lacking)}.")
    with instead("Raise that, choose fewer nodes with --node, or leave out --expected."):
        return expected_strengths(network, known, max_memory)
