"""XDSL, the format of GeNIe and SMILE."""

from collections.abc import Sequence

from bnsens.formats.building.builder import (
    EXACT_NAMES,
    Builder,
    Entry,
    check_node_count,
    unsupported_node,
)
from bnsens.formats.building.tables import Order, Recipe, from_outcomes, from_text
from bnsens.formats.readers.noisy_max import noisy_max
from bnsens.formats.syntax.numbers import parse_point
from bnsens.formats.syntax.xml_tree import Element
from bnsens.names import quote, rejoin
from bnsens.node import Drawing

_TABLE_PARTS = {
    "cpt": ("probabilities",),
    "deterministic": ("resultingstates",),
    "noisymax": ("strengths", "parameters"),
    "decision": (),
}
_UTILITIES = ("utility", "mau", "maux")
# Parts that change no probability.
_ASIDES = {
    "properties": "properties",
    "property": "properties",
    "algparams": "algorithm settings",
    "cases": "saved cases",
    "observationcost": "observation costs",
    "documentation": "comments",
}


def read(root: Element, builder: Builder) -> None:
    root.allow_only(("nodes", "dynamic", "extensions", *_ASIDES))
    builder.name = root.attributes.get("id")
    builder.unread.update(_ASIDES[child.tag] for child in root.all(*_ASIDES))
    extensions = root.one("extensions")
    genie = extensions.one("genie") if extensions else None
    drawings: dict[str, Drawing] = {}
    order: Order = "last parent fastest"
    if genie:
        builder.name = genie.attributes.get("name") or builder.name
        _read_drawings(genie, drawings, builder)
        if "agrum" in genie.attributes.get("app", "").lower():
            order = "first parent fastest"
            builder.warn(
                "pyAgrum wrote this XDSL, so its tables were read in pyAgrum's parent order, the "
                "reverse of GeNIe's. Pass it through 'bnsens convert' before opening it in GeNIe.",
                genie.line,
            )
    elements = root.required("nodes").children
    dynamic = root.one("dynamic")
    if dynamic or any("dynamic" in element.attributes for element in elements):
        _unroll(elements, dynamic, drawings, builder)
        return
    names = {element.attribute("id") for element in elements}
    for element in elements:
        entry = _declare(element, element.attribute("id"), builder)
        entry.parents = tuple(rejoin(_parents(element), names))
        entry.recipe = _recipe(element, order, builder)
        entry.drawing = drawings.get(entry.name, entry.drawing)


def _declare(element: Element, name: str, builder: Builder) -> Entry:
    if element.tag in _UTILITIES:
        return builder.declare(name, (), element.line, "utility")
    if element.tag not in _TABLE_PARTS:
        raise unsupported_node(name, element.tag, element.line)
    element.allow_only(("state", "parents", *_TABLE_PARTS[element.tag], *_ASIDES))
    states = element.all("state")
    entry = builder.declare(
        name,
        [state.attribute("id") for state in states],
        element.line,
        "decision" if element.tag == "decision" else "chance",
    )
    if not states:
        raise entry.error("it has no states. Add a <state> for each.")
    if element.attributes.keys() - {"id", "dynamic"} or any(len(s.attributes) > 1 for s in states):
        builder.unread.add("state labels and diagnosis settings")
    for aside in element.all(*_ASIDES):
        if aside.attributes.get("id") == EXACT_NAMES:
            entry.exact_names = aside.text
        else:
            builder.unread.add(_ASIDES[aside.tag])
    return entry


def _parents(element: Element) -> list[str]:
    parents = element.one("parents")
    return parents.text.split() if parents else []


def _recipe(element: Element, order: Order, builder: Builder) -> Recipe | None:
    for part in element.all(*_TABLE_PARTS.get(element.tag, ()), "parents"):
        part.allow_only(())
    if element.tag == "cpt":
        numbers = element.one("probabilities")
        return from_text(numbers.text, numbers.line, order) if numbers else None
    if element.tag == "deterministic":
        outcomes = element.required("resultingstates")
        return lambda shape: from_outcomes(outcomes.text.split(), shape, outcomes.line)
    if element.tag == "noisymax":
        builder.unread.add("noisy-MAX parameters (their full tables are kept)")
        return noisy_max(element, builder)
    return None


def _read_drawings(group: Element, drawings: dict[str, Drawing], builder: Builder) -> None:
    for child in group.children:
        if child.tag == "submodel":
            builder.unread.add("submodels")
            _read_drawings(child, drawings, builder)
        elif child.tag == "node":
            parts = {part.tag: part for part in child.children}
            title = parts["name"].text if "name" in parts else None
            drawing = Drawing(title or None)
            if "position" in parts and (box := parse_point(parts["position"].text.split(), 4)):
                left, top, right, bottom = box
                centre = ((left + right) / 2, (top + bottom) / 2)
                drawing = Drawing(drawing.title, centre, (right - left, bottom - top))
            drawings[child.attributes.get("id", "")] = drawing
            if parts.keys() - {"name", "position"}:
                builder.unread.add("colours, fonts and comments")
        elif group.tag != "submodel":
            builder.unread.add("colours, fonts and comments")


def _unroll(
    elements: Sequence[Element],
    dynamic: Element | None,
    drawings: dict[str, Drawing],
    builder: Builder,
) -> None:
    """A copy `NAME@t` of each time-varying node for each slice; other nodes stay single."""
    for element in elements:
        if (role := element.attributes.get("dynamic", "plate").lower()) != "plate":
            raise unsupported_node(element.attribute("id"), f"dynamic {role}", element.line)
    varying = {e.attribute("id"): e for e in elements if "dynamic" in e.attributes}
    if dynamic is None:
        name, element = next(iter(varying.items()))
        raise element.error(f"node {quote(name)} varies in time, but <dynamic> is missing. Add it.")
    count = dynamic.attribute("numslices").strip()
    if not (count.isascii() and count.isdigit() and count.strip("0")):
        raise dynamic.error(f"numslices is {quote(count)}. Make it a whole number above 0.")
    slices = int(count.lstrip("0")[:18])
    check_node_count(len(elements) + len(varying) * (slices - 1), dynamic.line)
    later = _later_tables(dynamic, varying)
    for element in elements:
        name, parents = element.attribute("id"), _parents(element)
        if name not in varying and not varying.keys().isdisjoint(parents):
            raise unsupported_node(name, "dynamic terminal", element.line)
        for step in range(slices if name in varying else 1):
            entry = _declare(element, f"{name}@{step}" if name in varying else name, builder)
            source = later.get(name, element) if step else element
            lagged = [] if source is element else [f"{p}@{step - 1}" for p in _parents(source)]
            entry.parents = (*(f"{p}@{step}" if p in varying else p for p in parents), *lagged)
            entry.recipe = _recipe(source, "last parent fastest", builder)
            entry.line = source.line
            title = drawings.get(name, entry.drawing).title
            entry.drawing = Drawing(title and title + entry.name.removeprefix(name))
    builder.unread.add("the time plate and its layout (the unrolled slices are kept)")


def _later_tables(dynamic: Element, varying: dict[str, Element]) -> dict[str, Element]:
    later = {}
    for element in dynamic.children:
        name, lag = element.attribute("id"), element.attribute("order").strip()
        if lag != "1" or element.tag not in ("cpt", "deterministic"):
            raise unsupported_node(name, f"dynamic {element.tag} (order {lag})", element.line)
        if name in later or name not in varying:
            raise element.error(
                f"node {quote(name)}: its table for later slices is repeated, or the node is not "
                "on the plate. Save the file again from GeNIe."
            )
        element.allow_only(("parents", *_TABLE_PARTS[element.tag]))
        later[name] = element
    return later
