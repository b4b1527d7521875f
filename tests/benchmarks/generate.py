"""Seeded networks of any size, written as BIF a line at a time."""

import random
from itertools import product
from pathlib import Path

Family = tuple[int, list[int]]


def write_bif(path: Path, families: list[Family]) -> str:
    """`families` has each node's number of states and its parents. The last node is the target."""
    rng = random.Random(1)

    def row(width: int) -> str:
        cuts = [0, *sorted(rng.sample(range(1, 10**6), width - 1)), 10**6]
        return ", ".join(f"0.{cuts[at + 1] - cuts[at]:06d}" for at in range(width))

    states = [[f"s{at}" for at in range(width)] for width, _ in families]
    with path.open("w") as file:
        file.write(f"network {path.stem} {{\n}}\n")
        for at, names in enumerate(states):
            listed = ", ".join(names)
            file.write(f"variable n{at} {{\n  type discrete [ {len(names)} ] {{ {listed} }};\n}}\n")
        for at, (width, parents) in enumerate(families):
            if not parents:
                file.write(f"probability ( n{at} ) {{\n  table {row(width)};\n}}\n")
                continue
            file.write(f"probability ( n{at} | {', '.join(f'n{p}' for p in parents)} ) {{\n")
            for label in product(*(states[parent] for parent in reversed(parents))):
                file.write(f"  ({', '.join(reversed(label))}) {row(width)};\n")
            file.write("}\n")
    return str(path)


def band(size: int, states: int = 3) -> list[Family]:
    """Each node has the one before it and another of the four before it as parents."""
    rng = random.Random(2)
    return [
        (states, sorted({p for p in (at - 1, at - rng.randint(2, 4)) if p >= 0}))
        for at in range(size)
    ]


def chain(size: int) -> list[Family]:
    return [(3, [at - 1] * (at > 0)) for at in range(size)]


def tall(digits: int) -> list[Family]:
    """One table with 10 ** digits rows and six states."""
    return [*[(10, [])] * digits, (6, list(range(digits)))]


def causes(hidden: int, leaves: int) -> list[Family]:
    """A chain of causes, and leaves that each depend on two neighbours in it."""
    pairs = ([at % (hidden - 1), at % (hidden - 1) + 1] for at in range(leaves))
    return [*chain(hidden), *((3, parents) for parents in pairs)]
