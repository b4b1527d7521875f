"""A figure as Graphviz DOT."""

from html import escape

from bnsens import graph
from bnsens.cells import visible
from bnsens.formats.building.exact_names import stand_ins
from bnsens.output.figures.figure import MOST_LABELLED_EDGES, Box, Figure, Key, Link
from bnsens.output.figures.palette import INK, VERMILION, text_on

_FONT = 'fontname="Helvetica"'
_LARGE = 400
# With more boxes than this to a layer, a drawing from top to bottom is a thin strip.
_BROAD = 15


def to_dot(figure: Figure) -> str:
    """Box i has the SVG id `n<i>`, and link i the id `e<i>`."""
    settings = [_FONT, "pad=0.2", *_direction(figure)]
    if len(figure.links) > _LARGE:
        settings += ["splines=line", "nslimit=3", "mclimit=0.3"]
    if figure.title:
        settings += ["labelloc=t", f"label=<{_heading(figure)}>"]
    names = stand_ins((box.key for box in figure.boxes), visible)
    ids = {key: _string(name) for key, name in names.items()}
    labelled = len(figure.links) <= MOST_LABELLED_EDGES
    lines = [
        "digraph bnsens {",
        f"  graph [{', '.join(settings)}];",
        f'  node [{_FONT}, fontsize=12, shape=box, color="{INK}", margin="0.14,0.07"];',
        f"  edge [{_FONT}, fontsize=10, arrowsize=0.7{'' if figure.directed else ', dir=none'}];",
        *(f'  {ids[box.key]} [id="n{at}", {_box(box)}];' for at, box in enumerate(figure.boxes)),
        *(
            f'  {ids[link.tail]} -> {ids[link.head]} [id="e{at}", {_link(link, labelled)}];'
            for at, link in enumerate(figure.links)
        ),
        "}",
    ]
    return "\n".join(lines) + "\n"


def _direction(figure: Figure) -> list[str]:
    tails: dict[str, list[str]] = {box.key: [] for box in figure.boxes}
    for link in figure.links:
        tails[link.head].append(link.tail)
    depths = graph.longest_paths(tails, graph.parents_first(tails, tails))
    breadth = len(tails) / (max(depths.values(), default=0) + 1)
    if breadth > _BROAD:
        return ["rankdir=LR", "nodesep=0.12", f"ranksep={min(breadth / _BROAD, 8):.1f}"]
    return [f"rankdir={'LR' if figure.sideways else 'TB'}", "nodesep=0.3"]


def _box(box: Box) -> str:
    label = "\\n".join(_string(line)[1:-1] for line in box.lines)
    return (
        f'label="{label}", style="rounded,filled{",dashed" * box.dashed}", '
        f'fillcolor="{box.fill}", fontcolor="{text_on(box.fill)}"'
        + f', color="{VERMILION}", penwidth=2, peripheries=2'
        * box.is_target
    )


def _link(link: Link, labelled: bool) -> str:
    text = f'color="{link.colour}", penwidth={link.width:.2f}' + ", style=dashed" * link.dashed
    if link.label:
        text += (
            f", label={_string(f' {link.label} ')}"
            if labelled
            else f", tooltip={_string(link.label)}"
        )
    return text


def _heading(figure: Figure) -> str:
    keys = "".join(map(_key, figure.legend))
    rows = [
        f'<FONT POINT-SIZE="16"><B>{_html(figure.title)}</B></FONT>',
        f'<TABLE BORDER="0" CELLSPACING="3" CELLPADDING="4"><TR>{keys}</TR></TABLE>',
        f'<FONT POINT-SIZE="10">{_html(figure.caption or " ")}</FONT>',
    ]
    cells = "".join(f"<TR><TD>{row}</TD></TR>" for row in rows)
    return f'<TABLE BORDER="0" CELLSPACING="2">{cells}</TABLE>'


def _key(key: Key) -> str:
    frame = f'BORDER="{2 if key.ink else 1}" COLOR="{key.ink or INK}" BGCOLOR="{key.fill}"'
    font = f'POINT-SIZE="10" COLOR="{text_on(key.fill)}"'
    return f"<TD {frame}><FONT {font}>{_html(key.text)}</FONT></TD>"


def _string(text: str) -> str:
    """Graphviz reads both backslash escapes and entities in a quoted string."""
    escaped = visible(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'


def _html(text: str) -> str:
    return escape(visible(text).replace("\\", "\\\\"), quote=False)
