"""What should the experts be asked next?"""

from collections.abc import Collection

from bnsens import graph
from bnsens.limits import ROUNDING
from bnsens.measures.node_bound import node_bounds
from bnsens.names import counted
from bnsens.network import Network
from bnsens.node import Node
from bnsens.result import Result, significant
from bnsens.typed_numbers import check_fraction


def elicit(network: Network, target: str, *, skip_below: float = 0.05) -> Result:
    """Each node's bound on the target, what is known of it, and what to ask for next.

    A node without a table whose bound is under `skip_below` is not worth eliciting.
    """
    check_fraction("--skip-below", skip_below)
    target = network.find(target)
    records = [
        (
            n,
            _known(network.nodes[n]),
            network.parameters(n),
            b,
            _next(network.nodes[n], b, skip_below),
        )
        for n, b in node_bounds(network, target).items()
    ]
    skipped = [(parameters, bound) for _, _, parameters, bound, step in records if step == "skip"]
    saved = sum(parameters or 0 for parameters, _ in skipped)
    total = sum((bound for _, bound in skipped), 0.0)
    at_least = "at least " if any(parameters is None for parameters, _ in skipped) else ""
    note = (
        f"Skipping {counted(len(skipped), 'table')} saves {at_least}"
        f"{counted(saved, 'probability', 'probabilities')}. Their bounds sum to {total:.4g}: "
        f"however they are filled in, {target} moves by no more than that."
    )
    return Result(
        "elicit",
        network,
        ("node", "known", "parameters", "bound", "next"),
        records,
        {
            "target": target,
            "skipped": len(skipped),
            "parameters_saved": saved,
            "skipped_bound": total,
        },
        title=f"What to elicit for {target}",
        measure="bound",
        guide="Work from the top. Bounds are upper bounds, and fall as diameters come in.",
        notes=(note if skipped else f"No table can be skipped at a bound of {skip_below:g}.",),
    ).ranked_by("bound")


def next_question(
    network: Network, target: str, skip_below: float, passed: Collection[str] = ()
) -> tuple[str, float] | None:
    """The node whose diameter to ask for now, and its bound.

    Nodes come after their descendants, whose answers may show that they do not matter.
    """
    bounds = node_bounds(network, target)
    ancestry = set(network.ancestry(target))
    steps = graph.longest_paths(network.children, (n for n in network.order[::-1] if n in ancestry))
    open_nodes = [
        name
        for name, node in network.nodes.items()
        if name in ancestry and name not in passed and len(node.states) != 1
        if _next(node, bounds[name], skip_below) == "diameter"
    ]
    name = min(open_nodes, key=lambda n: (steps[n], -significant(bounds[n])), default=None)
    return None if name is None else (name, bounds[name])


def _known(node: Node) -> str:
    if node.table is not None:
        return "table"
    if node.elicited.strengths:
        return "strengths"
    return "nothing" if node.elicited.given_diameter is None else "diameter"


def _next(node: Node, bound: float, skip_below: float) -> str:
    if node.table is not None:
        return "done"
    if bound < skip_below - ROUNDING:
        return "skip"
    return "diameter" if node.parents and _known(node) == "nothing" else "table"
