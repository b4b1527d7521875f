"""What a picture calls a network and its nodes, and how much room that takes."""

import os
import re
from unicodedata import east_asian_width

from bnsens.cells import visible
from bnsens.network import Network
from bnsens.result import Result

# What editors call a network that nobody has named.
_UNNAMED = re.compile(
    r"(sub|net|network|bn|bnet|model|class|untitled|unnamed|unknown|anonymousbn|no_?name)[ _-]*\d*",
    re.IGNORECASE,
)
_NODE_LINE = 16
# A word, or one character of a script that is written without spaces.
_PIECE = re.compile(r" *(?:[\u3000-\u9fff]|[^ \u3000-\u9fff]+)| +")


def network_label(network: Network) -> str:
    """The network's own name, or its file's if an editor made that name up."""
    if not _UNNAMED.fullmatch(network.name) or not os.path.isfile(network.file or ""):
        return network.name
    return os.path.splitext(os.path.basename(network.file or "").removesuffix(".gz"))[0]


def heading_of(result: Result) -> str:
    return f"{result.title} ({network_label(result.network)})" if result.network else result.title


def node_lines(network: Network, name: str, width: int = _NODE_LINE) -> list[str]:
    title = network.titles[name]
    return wrapped(title, max(width, columns(title) // 4))


def columns(text: str) -> int:
    """The width of a text, counting a wide character as two."""
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)


def wrapped(text: str, width: int) -> list[str]:
    """Lines of at most `width` columns, as far as that splits no word."""
    lines: list[str] = []
    for piece in _PIECE.findall(visible(text)):
        if lines and (columns(lines[-1] + piece) <= width or piece.isspace()):
            lines[-1] += piece
        else:
            lines.append(piece.lstrip() if lines else piece)
    return lines or [""]
