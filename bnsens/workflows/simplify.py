"""A smaller network, and exactly what that cost."""

from collections.abc import Sequence
from typing import Any

from bnsens.analyses.shared import GUARANTEE, instead, with_tables
from bnsens.errors import InputError
from bnsens.limits import DEFAULT_MEMORY
from bnsens.measures.distance import distance, settled
from bnsens.measures.marginals import marginal
from bnsens.measures.node_bound import node_bounds
from bnsens.network import Network
from bnsens.result import Result
from bnsens.typed_numbers import check_fraction
from bnsens.workflows.simplify_search import Allowance, Search


def simplify(
    network: Network,
    *,
    max_row_error: float | None = None,
    merge_states: bool = False,
    ordinal: bool = False,
    target: str | None = None,
    max_shift: float | None = None,
    max_memory: int = DEFAULT_MEMORY,
) -> Result:
    """Remove edges and, with `merge_states`, merge states. `new_network` holds the outcome.

    No row moves further than `max_row_error`, which is 0 unless it or `max_shift` is given.
    With `max_shift`, the target's marginal moves by at most that, whatever the roots are set to.
    """
    check_fraction("--max-row-error", max_row_error)
    check_fraction("--max-shift", max_shift)
    if max_shift is not None and target is None:
        raise InputError("--max-shift is a limit on one node's marginal. Name it with --target.")
    if ordinal and not merge_states:
        raise InputError("--ordinal restricts the merging of states. Add --merge-states.")
    bounds: dict[str, float] = {}
    scope = list(network.nodes)
    if target is not None:
        target = network.find(target)
        network.require_tables(network.ancestry(target), "simplify with a target")
        with instead("Raise that, or leave out --target and use --max-row-error."):
            before = marginal(network, target, max_memory)
        bounds = node_bounds(network, target)
        if max_shift is not None:
            scope = network.ancestry(target)
    scope, warnings = with_tables(network, scope, "simplify")
    if max_row_error is None:
        max_row_error = 0.0 if max_shift is None else 1.0
    mergeable = _mergeable(network, scope, target) if merge_states else []
    search = Search(network, Allowance(max_row_error, max_shift, bounds), ordinal)
    records = search.run(scope, mergeable)
    smaller = search.state.result()

    old, new = (sum(n.parameters(name) or 0 for name in n.nodes) for n in (network, smaller))
    summary: dict[str, Any] = {"parameters_before": old, "parameters_after": new}
    summary["row_errors"] = {name: error for name, error in search.errors.items() if error}
    notes = [f"Parameters: {old:,} before, {new:,} after ({(old - new) / (old or 1):.1%} saved)."]
    if target is not None:
        bound = min(1.0, search.bound())
        shift = settled(float(distance(before, marginal(smaller, target, max_memory))))
        summary |= {"target": target, "bound": bound, "shift": shift}
        notes.append(f"{target} moves by {shift:.4g}; the guaranteed bound is {bound:.4g}.")
        notes.append(GUARANTEE.format("the original roots"))
    return Result(
        "simplify",
        network,
        ("action", "node", "detail", "row_error", "parameters_saved"),
        records,
        summary,
        tuple(warnings),
        smaller,
        title="Simplifications",
        measure="row_error",
        guide="row_error is the furthest any row of the changed tables is from its original.",
        notes=tuple(notes),
    )


def _mergeable(network: Network, scope: Sequence[str], target: str | None) -> list[str]:
    """A merge rewrites the node's table and every child's, so all must be open to change."""
    may_change = set(scope)
    return [n for n in scope if n != target and may_change.issuperset(network.children[n])]
