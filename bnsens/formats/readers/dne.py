"""Netica's DNE text format."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from bnsens.formats.building.builder import Builder, Entry, Kind, unsupported_node
from bnsens.formats.building.tables import Recipe, Shape, Table, from_outcomes, from_text
from bnsens.formats.syntax.numbers import parse_point
from bnsens.formats.syntax.scanner import SLASH_COMMENT, STRING, Scanner, Span, unquote, words
from bnsens.limits import check_nesting
from bnsens.names import quote
from bnsens.node import Drawing

_KINDS: dict[str, Kind] = {"nature": "chance", "decision": "decision", "utility": "utility"}
_MODEL_FIELDS = ("kind", "discrete", "chance", "states", "parents", "probs", "functable", "title")


class _Block(NamedTuple):
    """`kind name (bases) { field = value; inner blocks };`"""

    kind: str
    name: str
    bases: list[str]
    fields: dict[str, Span]
    blocks: list["_Block"]
    line: int

    def text(self, key: str, default: str = "") -> str:
        return self.fields[key].text.strip() if key in self.fields else default


def read(text: str, builder: Builder) -> None:
    scanner = Scanner(text, SLASH_COMMENT)
    net = _block(scanner, scanner.keyword("bnet"), scanner.line, 1)
    if scanner.peek():
        raise scanner.unexpected("the end of the file")
    builder.name = net.name
    classes: dict[str, _Block] = {}
    for block in net.blocks:
        if block.kind in ("node", "define node"):
            classes[block.name] = _inherit(block, classes, scanner)
            if block.kind == "node":
                _node(classes[block.name], builder)
        elif block.kind == "param":
            problem = f"{quote(block.name)} is a disconnected link. Reconnect it in Netica."
            raise scanner.error(problem, block.line)
        elif block.fields.keys() & {"kind", "states", "parents", "probs"}:
            # Other blocks hold views and node sets, but this one is part of the model.
            problem = f"the block {quote(block.kind)} is not understood. Correct or remove it."
            raise scanner.error(problem, block.line)
    for entry in builder.entries.values():
        for parent in entry.parents:
            if parent in classes and parent not in builder.entries:
                raise entry.error(
                    f"its parent {quote(parent)} is a constant. Make it a nature node."
                )


def _block(scanner: Scanner, kind: str, line: int, depth: int) -> _Block:
    check_nesting(depth, line)
    if kind == "define":
        kind += " " + scanner.name().lower()
    name = "" if scanner.peek() == "{" else scanner.name()
    if kind == "node":
        scanner.node = name
    bases = scanner.match(r"\([^()]*\)")
    block = _Block(kind, name, words(bases[0]) if bases else [], {}, [], line)
    scanner.expect("{")
    while not scanner.accept("}"):
        line, key = scanner.line, scanner.take(r"\w+", "a field or '}'")[0].lower()
        if not scanner.accept("="):
            block.blocks.append(_block(scanner, key, line, depth + 1))
        elif key in block.fields and key in _MODEL_FIELDS:
            raise scanner.error(f"'{key}' is repeated. Remove one of the two.", line)
        else:
            block.fields[key] = scanner.value()
    scanner.accept(";")
    if kind == "node":
        scanner.node = None
    return block


def _inherit(block: _Block, classes: dict[str, _Block], scanner: Scanner) -> _Block:
    if not block.bases:
        return block
    if len(block.bases) > 1 or block.bases[0] not in classes:
        raise scanner.error(
            f"node {quote(block.name)}: it inherits from {quote(', '.join(block.bases))}, which is "
            "not one class defined before it. Save the file again from Netica.",
            block.line,
        )
    return block._replace(fields=classes[block.bases[0]].fields | block.fields)


def _node(block: _Block, builder: Builder) -> None:
    kind = block.text("kind", "nature").lower()
    if kind == "constant":
        builder.unread.add("notes and constants")
        return
    if kind not in _KINDS:
        raise unsupported_node(block.name, kind, block.line)
    entry = builder.declare(block.name, _states(block), block.line, _KINDS[kind])
    entry.parents = tuple(words(block.text("parents")))
    centres = [inner.text("center") for inner in block.blocks if inner.kind == "visual"]
    point = parse_point(words(centres[0])) if centres else None
    title = unquote(block.text("title")) or None
    entry.drawing = Drawing(title, (point[0], point[1]) if point else None)
    if block.fields.keys() - set(_MODEL_FIELDS):
        builder.unread.add("comments, equations, levels and findings")
    if entry.kind == "chance":
        entry.recipe = _recipe(block, entry)


def _is_continuous(block: _Block) -> bool:
    return block.text("discrete", "true").lower() == "false"


def _states(block: _Block) -> list[str]:
    if named := words(block.text("states")):
        return named
    # A blank title keeps its place.
    titles = re.findall(rf"[(,]\s*({STRING})?\s*(?=[,)])", block.text("statetitles"))
    if any(titles):
        return [unquote(title) or f"#{at}" for at, title in enumerate(titles)]
    levels = words(block.text("levels"))
    if _is_continuous(block):
        return [f"{levels[at]} to {levels[at + 1]}" for at in range(len(levels) - 1)]
    count = block.text("numstates")
    return levels or [
        f"#{at}" for at in range(int(count) if re.fullmatch("[0-9]{1,4}", count) else 0)
    ]


def _recipe(block: _Block, entry: Entry) -> Recipe | None:
    if any(re.search("[1-9]", delay) for delay in words(block.text("delays"))):
        raise unsupported_node(block.name, "dynamic (time-delay)", block.line)
    probs, outcomes = block.fields.get("probs"), block.fields.get("functable")
    if _is_continuous(block) and not ((probs or outcomes) and entry.states):
        raise unsupported_node(block.name, "continuous", block.line)
    if not entry.states:
        raise entry.error("it has no states. Add 'states = ( ... );'.")
    if probs:
        return from_text(*probs)
    if outcomes:
        return _function(outcomes)
    if "equation" in block.fields:
        raise unsupported_node(block.name, "equation", block.line)
    # Netica has too many fields to list, but a near miss is a table that would be lost.
    for key, value in block.fields.items():
        if meant := get_close_matches(key, ("probs", "functable"), n=1, cutoff=0.75):
            raise entry.error(f"unknown field {quote(key)}. Did you mean '{meant[0]}'?", value.line)
    return None


def _function(outcomes: Span) -> Recipe:
    def make(shape: Shape) -> Table:
        by_index = {f"#{at}": state for at, state in enumerate(shape.states)}
        states = [by_index.get(word, word) for word in words(outcomes.text)]
        return from_outcomes(states, shape, outcomes.line)

    return make
