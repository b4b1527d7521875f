"""A figure as the bytes of a file."""

from collections.abc import Callable

from bnsens.output.figures.dot import to_dot
from bnsens.output.figures.figure import Figure
from bnsens.output.figures.graphviz import draw
from bnsens.output.figures.mermaid import past_limits, to_mermaid

# With more boxes and links than this, a layout takes more than a few seconds.
_SLOW = 3000


def figure_bytes(figure: Figure, extension: str, warn: Callable[..., None]) -> bytes:
    """`warn` hears of a slow layout before it starts."""
    if extension == ".mmd":
        chart = to_mermaid(figure)
        warn(*past_limits(figure, chart))
        return chart.encode()
    dot = to_dot(figure)
    if extension == ".dot":
        return dot.encode()
    if len(figure.boxes) + len(figure.links) > _SLOW:
        warn(
            f"laying out {len(figure.boxes):,} nodes and {len(figure.links):,} edges, which can "
            "take minutes. With --top 30, the picture is quick and readable."
        )
    return draw(dot, extension[1:])
