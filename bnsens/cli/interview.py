"""The dialogue of `elicit --ask`. Questions go to standard error, like all that is not a result."""

import os
import re
import sys
from collections.abc import Iterator
from dataclasses import replace

from bnsens.cli import status
from bnsens.cli.writer import Writer
from bnsens.errors import InputError
from bnsens.formats.reading import read_network
from bnsens.formats.syntax.source import read_text
from bnsens.network import Network
from bnsens.node import Elicited, Node
from bnsens.workflows.answers import parse_distribution
from bnsens.workflows.elicit import next_question
from bnsens.workflows.resume import resume

_PASS = ("skip", "s")
_STOP = ("quit", "q")


def interview(writer: Writer, network: Network, target: str, skip_below: float) -> Network:
    """Ask until no open node matters, saving every answer. Returns the draft as it then is."""
    if writer.save and os.path.isfile(writer.save) and os.path.getsize(writer.save):
        network = resume(network, read_network(writer.save))
        status.tell(f"Resuming with the answers in {writer.save}.")
        if re.search(r"(?m)(?:^|\s)(?:#|//|/\*)", read_text(writer.save)[0]):
            status.warn(
                f"the next answer rewrites {writer.save} without comments. Put notes in 'meta'."
            )
    else:
        status.warn(
            *writer.store(network) if writer.save else ["without --save, no answer is kept."]
        )
    status.tell("Give one probability per state, as 0.9 0.1 or 90% 10%; or type skip or quit.")
    passed: set[str] = set()
    try:
        while question := next_question(network, target, skip_below, passed):
            name, bound = question
            status.tell("")
            status.tell(f"{name} (bound on {target}: {bound:.3g})")
            for node in _ask_about(network.nodes[name]):
                network = replace(network, nodes={**network.nodes, name: node})
                writer.store(network)
            if (diameter := network.nodes[name].elicited.given_diameter) is None:
                passed.add(name)
            else:
                status.tell(f"  Diameter {diameter:.3g}.{' Saved.' if writer.save else ''}")
    except (EOFError, KeyboardInterrupt) as stop:
        status.tell("")
        status.tell(
            "Stopped."
            + f" The answers are in {writer.save}; run this again to resume." * bool(writer.save)
        )
        if isinstance(stop, KeyboardInterrupt):
            raise
    status.tell("")
    return network


def _ask_about(node: Node) -> Iterator[Node]:
    """The node after each answer."""
    if node.drawing.title:
        status.tell(f"  {node.drawing.title}")
    status.tell(f"  Depends on: {', '.join(node.parents)}")
    status.tell(f"  States: {', '.join(node.states) or 'not listed yet; use as many as it has'}")
    best = node.pending_case
    if best and len(node.states) in (0, len(best)):
        status.tell(f"  The best case was given as {' '.join(f'{p:g}' for p in best)}.")
    elif best := _ask("Best case", len(node.states) or None):
        yield node._replace(pending_case=best)
    if best and (worst := _ask("Worst case", len(best))):
        yield node._replace(elicited=Elicited(best_case=best, worst_case=worst), pending_case=None)


def _ask(case: str, states: int | None) -> tuple[float, ...] | None:
    while True:
        status.tell(f"  {case}: ", end="")
        line = sys.stdin.buffer.readline().decode(errors="replace")
        if not line or line.strip().lower() in _STOP:
            raise EOFError
        if line.strip().lower() in _PASS:
            return None
        try:
            return parse_distribution(line, states)
        except InputError as error:
            status.tell(f"  {error.message}")
