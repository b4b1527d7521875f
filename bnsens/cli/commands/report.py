import sys

import click

from bnsens.cli import options, status
from bnsens.cli.reader import Reader
from bnsens.cli.writer import Writer
from bnsens.files import extension


@click.command("report")
@options.network
@options.target(required=False)
@options.file("-o", "--output", help="The HTML file to write. Default: standard output.")
@options.memory
@options.writing
@options.reading
def command(path: str, target: str | None, max_memory: int, reader: Reader, writer: Writer) -> None:
    """What does the whole analysis say? One HTML file to share.

    It opens with the findings in plain sentences, then has a graph to explore and a sortable table
    for each analysis. It works offline. Without a target, EWI and impact are left out.

    \b
    Example:
      bnsens report sample_networks/flood.yaml --target Damage -o flood.html
    """
    from bnsens.output.report.page import report_html

    writer.prepare(path)
    is_misnamed = extension(writer.file or "") in (".pdf", ".csv", ".json", ".md", ".svg", ".png")
    if is_misnamed or (writer.output is None and sys.stdout.isatty()):
        raise click.UsageError("the report is an HTML file. Name it with -o report.html.")
    page, warnings = report_html(reader.load(path), target, max_memory)
    status.warn(*warnings)
    writer.write([page])
