"""Putting the report together as one HTML file."""

import json
from collections.abc import Iterator, Mapping
from html import escape
from importlib.resources import files
from string import Template

from bnsens import __version__
from bnsens.cells import visible
from bnsens.errors import BnsensError
from bnsens.html_table import html_rows
from bnsens.names import counted
from bnsens.network import Network
from bnsens.output.report.findings import findings
from bnsens.output.report.graph_data import graph_data, graph_svg
from bnsens.output.report.sections import Section, run_sections
from bnsens.result import Result

_MOST_ROWS = 1500
# A browser lays out a longer table only when it comes into view.
_LONG = 300
_SWITCHES = {
    "diameter": "Diameter",
    "edge-strength": "Edge strength",
    "ewi": "EWI",
    "impact": "Impact",
}


def report_html(network: Network, target: str | None, max_memory: int) -> tuple[str, list[str]]:
    """The page, and a warning if it lacks its graph."""
    target = target and network.find(target)
    sections = run_sections(network, target, max_memory)
    warnings = []
    try:
        graph = graph_svg(network, target)
    except BnsensError as error:
        warnings.append(f"the report has no graph: {error.message}")
        graph = f'<p class="absent">The graph is absent: {_text(error.message)}</p>'
    about = [counted(len(network.nodes), "node"), counted(len(network.edges), "edge")]
    data = json.dumps(graph_data(network, sections), ensure_ascii=False, separators=(",", ":"))
    page = Template(_asset("report.html")).substitute(
        name=_text(network.name),
        about=_text(", ".join(about) + (f". Target: {target}." if target else ".")),
        findings="\n".join(f"<li>{_text(line)}</li>" for line in findings(network, sections)),
        warnings="\n".join(f'<p class="absent">{_text(line)}</p>' for line in network.warnings),
        contents="\n".join(f'<a href="#{key}">{s.heading}</a>' for key, s in sections.items()),
        switches="\n".join(_switches(sections)),
        graph=graph,
        sections="\n".join(line for item in sections.items() for line in _section(*item)),
        version=__version__,
        style=_asset("report.css"),
        script=_asset("report.js"),
        data=data.replace("<", "\\u003c"),
    )
    return page, warnings


def _asset(name: str) -> str:
    return files("bnsens.output.report").joinpath(name).read_text(encoding="utf-8")


def _text(text: str) -> str:
    return escape(visible(text))


def _switches(sections: Mapping[str, Section]) -> Iterator[str]:
    for key, label in _SWITCHES.items():
        section = sections[key]
        state = "" if section.result else f' disabled title="Absent: {_text(section.why_absent)}"'
        yield f'<button type="button" data-measure="{key}"{state}>{label}</button>'


def _section(key: str, section: Section) -> Iterator[str]:
    yield f'<section id="{key}">\n<h2>{section.heading}</h2>'
    result = section.result
    if result is None:
        yield f'<p class="absent">This section is absent: {_text(section.why_absent)}</p>'
    else:
        yield '<p class="guide">{}<br>{}</p>'.format(*section.how_to_read)
        yield from (f'<p class="absent">Note: {_text(warning)}</p>' for warning in result.warnings)
        if result.records:
            yield from _table(result, section.heading)
        else:
            yield '<p class="absent">This network has nothing that the analysis applies to.</p>'
    yield "</section>"


def _table(result: Result, heading: str) -> Iterator[str]:
    records = list(result.records[:_MOST_ROWS])
    classes = "scroll long" if len(records) > _LONG else "scroll"
    yield f'<div class="{classes}" tabindex="0" role="region" aria-label="{heading}">'
    yield '<table class="sortable">'
    yield from html_rows(result.columns, records, '<button type="button">{}</button>')
    yield "</table>\n</div>"
    if len(records) < len(result.records):
        yield (
            f'<p class="guide">These are the first {len(records):,} of {len(result.records):,} '
            f"rows. <code>bnsens {result.command} --format csv</code> gives them all.</p>"
        )
