"""A network with states merged and edges removed, always measured against the original.

Merging states sums their columns in the node's own table and averages their rows in each
child's. Removing an edge averages over all of the parent's states. Averages are of the original
rows, so the order of the steps does not matter.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from math import prod

import numpy as np

from bnsens.measures.distance import blocks, distance, settled
from bnsens.network import Array, Network
from bnsens.node import Elicited

Group = tuple[int, ...]
GroupPair = tuple[Group, Group]


class Coarsening:
    """Which states are merged and which edges are gone. Each step returns a new one."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._groups: dict[str, tuple[Group, ...]] = {}
        self._removed: frozenset[tuple[str, str]] = frozenset()

    def groups(self, name: str) -> tuple[Group, ...]:
        """The node's states as they now are, each a group of original ones."""
        singles = range(len(self.network.nodes[name].states))
        return self._groups.get(name) or tuple((state,) for state in singles)

    def parents(self, name: str) -> list[str]:
        return [p for p in self.network.parents[name] if (p, name) not in self._removed]

    def children(self, name: str) -> list[str]:
        return [c for c in self.network.children[name] if (name, c) not in self._removed]

    def merge(self, name: str, groups: Sequence[Group]) -> "Coarsening":
        merged = tuple(sorted(state for group in groups for state in group))
        result = copy(self)
        others = [group for group in self.groups(name) if group not in groups]
        result._groups = {**self._groups, name: tuple(sorted([merged, *others]))}
        return result

    def remove(self, parent: str, child: str) -> "Coarsening":
        result = copy(self)
        result._removed = self._removed | {(parent, child)}
        return result

    def label(self, name: str, group: Group) -> str:
        """`a+b`, bracketed if a state has that name already."""
        states = self.network.nodes[name].states
        label = "+".join(states[state] for state in group)
        while len(group) > 1 and label in states:
            label = f"({label})"
        return label

    def parameters(self, name: str) -> int:
        rows = prod(len(self.groups(parent)) for parent in self.parents(name))
        return rows * (len(self.groups(name)) - 1)

    def table(self, name: str) -> Array:
        values = self._merged_columns(name)
        rows = 1
        for parent in self.network.parents[name]:
            groups = self._row_groups(parent, name)
            split = values.reshape(rows, sum(map(len, groups)), -1)
            values = _reduce(split, groups, mean=True).reshape(-1, values.shape[1])
            rows *= len(groups)
        return values

    def row_error(self, name: str) -> float:
        """The largest distance between an original row and the row that now stands for it."""
        return settled(distance(self._merged_columns(name), self._replacements(name)).max())

    def pair_errors(self, parent: str, child: str, pairs: Sequence[GroupPair]) -> Array:
        """For each pair of the parent's groups, the child's row error in them were they merged."""
        shape = (*self.network.split(child, parent).shape[:3], -1)
        original, current = (
            np.ascontiguousarray(np.moveaxis(table.reshape(shape), 1, 0))
            for table in (self._merged_columns(child), self._replacements(child))
        )
        # One comparison for each original state in each pair.
        members = [(at, state) for at, (g, h) in enumerate(pairs) for state in (*g, *h)]
        pair_of, states = np.array(members).T
        ends = np.array([(g[0], h[0]) for g, h in pairs])[pair_of]
        shares = np.array([len(h) / (len(g) + len(h)) for g, h in pairs])[pair_of]
        errors = np.zeros(len(pairs))
        for block in blocks(len(states), original[0].size):
            first, second = current[ends[block, 0]], current[ends[block, 1]]
            means = first + shares[block, None, None, None] * (second - first)
            worst = distance(original[states[block]], means).max(axis=(1, 2))
            np.maximum.at(errors, pair_of[block], worst)
        return errors

    def result(self) -> Network:
        """The smaller network."""
        changed = {child for _, child in self._removed}.union(
            *((name, *self.network.children[name]) for name in self._groups)
        )
        nodes = dict(self.network.nodes)
        for name in changed:
            node = nodes[name]
            if node.table is not None:
                node = node._replace(table=self.table(name), rescaling=None)
            elif name in self._groups:
                # The two cases no longer fit the states, but their distance is still a bound.
                kept = Elicited(node.elicited.strengths, node.elicited.given_diameter)
                node = node._replace(elicited=kept)
            states = tuple(self.label(name, group) for group in self.groups(name))
            nodes[name] = node._replace(states=states, parents=tuple(self.parents(name)))
        return replace(self.network, nodes=nodes)

    def _row_groups(self, parent: str, child: str) -> Sequence[Group]:
        if (parent, child) in self._removed:
            return [tuple(range(len(self.network.nodes[parent].states)))]
        return self.groups(parent)

    def _merged_columns(self, name: str) -> Array:
        return _reduce(self.network.table(name)[:, :, None], self.groups(name), mean=False)[:, :, 0]

    def _replacements(self, name: str) -> Array:
        """For each original row, the row that now stands for it."""
        rows = np.zeros(1, dtype=np.intp)
        for parent in self.network.parents[name]:
            groups = self._row_groups(parent, name)
            group_of = np.empty(sum(map(len, groups)), dtype=np.intp)
            for at, group in enumerate(groups):
                group_of[list(group)] = at
            rows = (rows[:, None] * len(groups) + group_of).ravel()
        return self.table(name)[rows]


def candidate_pairs(groups: Sequence[Group], ordinal: bool) -> list[GroupPair]:
    """The merges on offer: none that would leave a single state."""
    if len(groups) < 3:
        return []
    reach = 1 if ordinal else len(groups)
    return [(g, h) for at, g in enumerate(groups) for h in groups[at + 1 : at + 1 + reach]]


def _reduce(split: Array, groups: Sequence[Group], *, mean: bool) -> Array:
    """Sum or average each group of the middle axis."""
    if len(groups) == split.shape[1]:
        return split
    reduced = split[:, [group[0] for group in groups]]
    for at, group in enumerate(groups):
        if len(group) > 1:
            # Averaging the differences from the first keeps equal rows exact.
            extra = split[:, list(group[1:])]
            if mean:
                extra = (extra - reduced[:, at, None]) / len(group)
            reduced[:, at] += extra.sum(axis=1)
    return reduced
