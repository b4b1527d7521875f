"""What changed between two versions of a network, by meaning and not by text."""

from math import inf, prod
from typing import Any, NamedTuple

import numpy as np

from bnsens.analyses.shared import GUARANTEE, instead
from bnsens.errors import LimitError
from bnsens.limits import DEFAULT_MEMORY, MAX_CELLS, ROUNDING
from bnsens.measures.distance import TIE, distance, first_largest, settled
from bnsens.measures.estimates import diameter_of
from bnsens.measures.marginals import marginal
from bnsens.measures.node_bound import node_bounds
from bnsens.names import counted, listing, quote, resolve
from bnsens.network import Array, Context, Network
from bnsens.progress import track
from bnsens.result import Record, Result


class _Comparison(NamedTuple):
    change: str | None
    distance: float | None = None
    row: Context | None = None
    detail: str | None = None


def diff(
    old: Network, new: Network, *, target: str | None = None, max_memory: int = DEFAULT_MEMORY
) -> Result:
    """A row for each node that differs. The order of nodes, parents, states and rows is moot.

    With a target, the summary has its exact `shift` and the guaranteed `bound`, each missing
    where it cannot be computed, and the column `share` has each table's part of the bound.
    """
    names = list({**new.nodes, **old.nodes})
    compared = {name: _compare(old, new, name) for name in track(names, "Comparing tables")}
    changed = [name for name in names if compared[name].change]
    summary: dict[str, Any] = {"old": old.file, "new": new.file, "changes": len(changed)}
    notes = [f"{counted(len(changed), 'node')} changed." if changed else "No differences."]
    shares: dict[str, float | None] = {}
    if target is not None:
        target = resolve(target, names, "node")
        shares = _shares(old, compared, target)
        parts = [share for share in shares.values() if share is not None]
        shift, reason = _shift(old, new, target, max_memory)
        is_bounded = len(parts) == len(shares) and _has_same_states(old, new, target)
        bound = min(1.0, sum(parts, 0.0)) if is_bounded else None
        summary |= {"target": target, "shift": shift, "bound": bound}
        notes += _target_notes(target, shift, reason, bound)
    records: list[Record] = []
    for name in changed:
        change, apart, row, detail = compared[name]
        share = () if target is None else (shares.get(name, 0.0),)
        diameters = _diameter(old, name), _diameter(new, name)
        records.append((name, change, apart, row, *diameters, *share, detail))
    columns = ("node", "change", "distance", "row", "diameter_old", "diameter_new")
    # A change that no distance can measure is the largest kind.
    return Result(
        "diff",
        new,
        columns + ("share",) * (target is not None) + ("detail",),
        records,
        summary,
        title="Changes",
        measure="distance",
        guide="distance is the furthest that any row moved, and row says which.",
        notes=tuple(notes),
    ).ranked_by("distance", missing=inf)


def broken_limits(result: Result, max_shift: float | None, max_distance: float | None) -> list[str]:
    """A sentence for each limit that a diff passes, or that cannot be checked on it."""
    values = []
    if max_shift is not None:
        values.append(
            (f"the shift of {result.summary['target']}", result.summary["shift"], max_shift)
        )
    if max_distance is not None and result.rows:
        worst = result.rows[0]
        values.append((f"the distance at {worst['node']}", worst["distance"], max_distance))
    return [
        f"{what} cannot be computed, so the limit of {limit:g} cannot be checked."
        if value is None
        else f"{what} is {value:.6g}, over the limit of {limit:g}."
        for what, value, limit in values
        if value is None or value > limit + ROUNDING
    ]


def _compare(old: Network, new: Network, name: str) -> _Comparison:
    if name not in old.nodes or name not in new.nodes:
        return _Comparison("added" if name in new.nodes else "removed")
    before, after = old.nodes[name], new.nodes[name]
    parents = _membership(before.parents, after.parents)
    if states := _membership(before.states, after.states):
        return _Comparison("states", detail=f"{states}; parents: {parents}" if parents else states)
    change = "parents" if parents else "table"
    if before.table is None and after.table is None:
        if parents or not _same_answers(old, new, name):
            return _Comparison(change, detail=parents or "elicited values changed")
        return _Comparison(None, 0.0)
    if before.table is None or after.table is None:
        gained = "table added" if before.table is None else "table removed"
        return _Comparison(change, detail=parents or gained)
    shared = [parent for parent in after.parents if parent in before.parents]
    if restated := [parent for parent in shared if not _has_same_states(old, new, parent)]:
        return _Comparison(change, detail=parents or f"the states of {listing(restated)} changed")
    apart, row = _furthest_rows(old, new, name, shared)
    return _Comparison(change if parents or apart > ROUNDING else None, apart, row, parents)


def _has_same_states(old: Network, new: Network, name: str) -> bool:
    both = name in old.nodes and name in new.nodes
    return both and set(old.nodes[name].states) == set(new.nodes[name].states)


def _membership(before: tuple[str, ...], after: tuple[str, ...]) -> str | None:
    parts = [
        f"{verb} {listing(names)}"
        for verb, ours, theirs in (("gained", after, set(before)), ("lost", before, set(after)))
        if (names := [name for name in ours if name not in theirs])
    ]
    return "; ".join(parts) or None


def _same_answers(old: Network, new: Network, name: str) -> bool:
    def answers(network: Network) -> object:
        node = network.nodes[name]
        strengths, diameter, *_ = node.elicited
        cases = (node.elicited.best_case or (), node.elicited.worst_case or ())
        by_state = [dict(zip(node.states or range(len(c)), c, strict=False)) for c in cases]
        return dict(strengths), diameter, by_state

    return answers(old) == answers(new)


def _furthest_rows(
    old: Network, new: Network, name: str, shared: list[str]
) -> tuple[float, Context]:
    """The largest distance between matching rows, over the union of the parents."""
    lost, gained = ([p for p in n.parents[name] if p not in shared] for n in (old, new))
    before, after = _aligned(old, new, name, shared, lost), _aligned(new, new, name, shared, gained)
    if before.shape[1] * after.size > 10 * MAX_CELLS:
        raise LimitError(
            f"node {quote(name)}: its old and new parents have too many configurations together "
            "to compare. Compare the change in smaller steps."
        )
    best = (-1.0, 0, 0)
    for old_row in range(before.shape[1]):
        gaps = distance(before[:, old_row, None], after).ravel()
        if gaps.max() > best[0] + TIE:
            best = (float(gaps.max()), old_row, first_largest(gaps))
    apart, old_row, at = best
    shared_row, new_row = divmod(at, after.shape[1])
    row = new.context(shared, shared_row) | new.context(gained, new_row)
    return settled(apart), {p: row[p] for p in new.parents[name]} | old.context(lost, old_row)


def _aligned(network: Network, new: Network, name: str, shared: list[str], own: list[str]) -> Array:
    """The table with axes: shared parents, other parents, states; all in the new order."""
    parents = network.parents[name]
    strides = {p: prod(network.sizes(parents[at + 1 :])) for at, p in enumerate(parents)}
    rows = np.zeros(1, dtype=np.intp)
    for parent in (*shared, *own):
        states = _positions(network, new if parent in shared else network, parent)
        rows = (rows[:, None] + strides[parent] * np.array(states)).ravel()
    table = network.table(name)[rows][:, _positions(network, new, name)]
    return table.reshape(-1, prod(network.sizes(own)), table.shape[1])


def _positions(network: Network, reference: Network, name: str) -> list[int]:
    position = {state: at for at, state in enumerate(network.nodes[name].states)}
    return [position[state] for state in reference.nodes[name].states]


def _diameter(network: Network, name: str) -> float | None:
    return diameter_of(network, name).value if network.parents.get(name) else None


def _shares(old: Network, compared: dict[str, _Comparison], target: str) -> dict[str, float | None]:
    """Each table's distance times its bound in the old network.

    Change the tables one at a time, in the new network's order. A node that is added or removed
    acts only through children whose parents changed, and their distance already covers that.
    """
    if target not in old.nodes:
        return dict.fromkeys(compared)
    shares: dict[str, float | None] = {}
    for name, bound in node_bounds(old, target).items():
        change, apart, *_ = compared[name]
        if bound and (change != "removed" or name == target):
            shares[name] = None if apart is None else apart * bound
    return shares


def _shift(old: Network, new: Network, target: str, max_memory: int) -> tuple[float | None, str]:
    """The exact move of the target's marginal, or why there is none."""
    if not _has_same_states(old, new, target):
        return None, "the two versions do not both have it with the same states"
    if lacking := [name for n in (old, new) for name in n.lacking_tables(n.ancestry(target))]:
        return None, f"there is no table for {listing(dict.fromkeys(lacking))}"
    with instead("Raise that, or leave out --target."):
        before, after = (marginal(network, target, max_memory) for network in (old, new))
    return settled(float(distance(before[_positions(old, new, target)], after))), ""


def _target_notes(target: str, shift: float | None, reason: str, bound: float | None) -> list[str]:
    if shift is None:
        moved = f"The shift of {target} cannot be computed: {reason}."
    else:
        moved = f"{target} moves by {shift:.4g}."
    if bound is None:
        return [f"{moved} No bound can be given for these changes."]
    guarantee = GUARANTEE.format("the roots that both versions share")
    return [f"{moved} The guaranteed bound is {bound:.4g}.", guarantee]
