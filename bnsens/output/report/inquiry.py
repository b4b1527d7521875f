"""What the report is asked, and the analyses that answer it under the evidence."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from bnsens.analyses.findings import findings
from bnsens.analyses.query import query
from bnsens.analyses.tornado import tornado
from bnsens.errors import LimitError
from bnsens.evidence import Evidence, read_evidence
from bnsens.measures.posteriors import log_probability_of
from bnsens.network import Network
from bnsens.output.report.sections import Section, needed
from bnsens.question import read_target
from bnsens.result import Result


@dataclass(frozen=True, eq=False)
class Inquiry:
    """Checked options. `asked` is the target as it was typed, perhaps with a state."""

    asked: str | None
    target: str | None
    evidence: Evidence
    # The keywords from which the evidence was read, for the analyses.
    observed: Mapping[str, Any]
    max_memory: int

    @property
    def network(self) -> Network:
        return self.evidence.network


def read_inquiry(
    network: Network, asked: str | None, observed: Mapping[str, Any], max_memory: int
) -> Inquiry:
    """Raises on what is the user's to correct. What is only out of reach leaves a gap."""
    target = None if asked is None else read_target(network, asked)[0]
    evidence = read_evidence(network, **observed)
    if evidence.out_of_reach()[1].isdisjoint(evidence.weights):
        with suppress(LimitError):
            log_probability_of(evidence, max_memory)
    return Inquiry(asked, target, evidence, observed, max_memory)


def answer_sections(inquiry: Inquiry) -> dict[str, Section]:
    network, asked = inquiry.network, inquiry.asked
    given = {**inquiry.observed, "max_memory": inquiry.max_memory}
    return {
        "tornado": Section(
            "Single entries",
            "One entry of a table moves alone, from value_low to value_high, and the answer goes "
            "from at_low to at_high. That is a change of the model, not an observation.",
            lambda: tornado(network, needed(asked), **given),
            if_empty="No single entry can move the answer.",
        ),
        "observations": Section(
            "Observations",
            "What observing each node would tell about the target, in bits. low_state gives the "
            "answer low, and high_state gives high. Observed nodes come last, each with its own "
            "finding withdrawn; without is the answer then.",
            lambda: findings(network, needed(asked), **given),
        ),
        "probabilities": Section(
            "Probabilities",
            "The exact probability of each state. prior is that with nothing observed.",
            lambda: _target_first(query(network, **given), inquiry.target),
        ),
    }


def _target_first(result: Result, target: str | None) -> Result:
    at = result.columns.index("node")
    return replace(result, records=sorted(result.records, key=lambda record: record[at] != target))
