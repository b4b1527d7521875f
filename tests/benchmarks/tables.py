"""Measuring one case, and printing it as a row of a Markdown table."""

from tests.benchmarks.timing import alternate

MOST_GROWTH = 15

# By name, a BIF file and its target.
Networks = dict[str, tuple[str, str]]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def failed(command: str, status: int) -> bool:
    return status not in ((0, 1) if command == "check" else (0,))


def ratio_heading() -> None:
    heading("Command", "Network", "bnsens s", "pyAgrum s", "Ratio", "At most", "MiB", "pyAgrum MiB")


def ratio_row(
    command: str,
    name: str,
    ours: list[str],
    peer: list[str],
    base: str,
    most: float | None,
    pairs: int,
) -> bool:
    ratio, run, other = alternate(ours, peer, pairs)
    if failed(command, run.status) or other.status:
        row(f"`{command}`", name, f"exit {run.status}", f"exit {other.status}", "", "", "", "")
        return most is None
    times = f"{run.seconds:.2f}", f"{other.seconds:.2f}", f"{ratio:.2f} × {base}"
    row(f"`{command}`", name, *times, most or "", round(run.mebibytes), round(other.mebibytes))
    return most is None or ratio <= most


def growth_row(
    command: str, label: str, small: list[str], large: list[str], pairs: int, most: float | None
) -> bool:
    factor, after, before = alternate(large, small, pairs)
    memory = after.mebibytes / before.mebibytes
    times = f"{before.seconds:.2f} to {after.seconds:.2f}", f"{factor:.1f}"
    sizes = f"{before.mebibytes:.0f} to {after.mebibytes:.0f}", f"{memory:.1f}"
    row(f"`{command}`", label, *times, *sizes)
    return (most is None or max(factor, memory) <= most) and not failed(command, after.status)
