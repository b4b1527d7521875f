"""Questions with evidence on other people's networks, against independent answers."""

import re
from functools import cache

import pytest

import bnsens
from bnsens.formats.reading import read_network
from tests.support import SHARED, column, expected_values, needs_shared

pytestmark = needs_shared

CLOSE = {"abs": 1e-9, "rel": 1e-6}
QUESTIONS = [
    pytest.param(path.stem, question, id=f"{path.stem}-{question['target']}")
    for path in sorted(SHARED.glob("queries/*.json"))
    for question in expected_values(path)
]


@cache
def benchmark(name):
    return read_network(str(SHARED / "networks" / "benchmark" / f"{name}.bif.gz"))


def asked(analysis, name, question, **options):
    target = f"{question['target']}={question['state']}"
    return analysis(benchmark(name), target, evidence=question["evidence"], **options)


def assert_first_rows(result, wanted, measure):
    """The same values in the same order, and among ties the same rows in any order."""
    first = [dict(zip(result.columns, record, strict=True)) for record in result.records[:3000]]
    ranked = [row[measure] for row in first[: len(wanted)]]
    assert ranked == pytest.approx([row[measure] for row in wanted], **CLOSE)
    for row in wanted:
        place = {key: row[key] for key in ("node", "row", "state")}
        (found,) = (r for r in first if all(r[key] == value for key, value in place.items()))
        numbers = {key: value for key, value in row.items() if key not in place}
        assert {key: found[key] for key in numbers} == pytest.approx(numbers, **CLOSE)


@pytest.mark.parametrize(("name", "question"), QUESTIONS)
def test_posteriors_and_findings(name, question):
    result = bnsens.query(benchmark(name), question["target"], evidence=question["evidence"])
    found = [row["probability"] for row in result.rows]
    assert found == pytest.approx(question["posterior"], **CLOSE)
    assert result.summary["evidence_probability"] == pytest.approx(question["evidence_probability"])
    if question.get("findings"):
        rows = {row["node"]: row for row in asked(bnsens.findings, name, question).rows}
        for node, wanted in question["findings"].items():
            assert {key: rows[node][key] for key in wanted} == pytest.approx(wanted, **CLOSE)


@pytest.mark.parametrize(("name", "question"), QUESTIONS)
def test_tornado_and_tune(name, question):
    assert_first_rows(asked(bnsens.tornado, name, question), question["tornado"], "swing")
    tuned = asked(bnsens.tune, name, question, reach=question["reach"])
    assert_first_rows(tuned, question["tune"], "log_odds")
    assert bool(tuned.records) == bool(question["tune"])


def test_the_two_changes_that_samiam_finds():
    fire = read_network(str(SHARED / "queries" / "fire.bif"))
    report, smoke, tampering = (fire.nodes[fire.find(n)] for n in ("report", "smoke", "tampering"))
    evidence = {report.name: report.states[0], smoke.name: smoke.states[1]}
    result = bnsens.tune(fire, tampering.name, evidence=evidence, reach=0.65)
    assert result.summary["probability"] == pytest.approx(0.500797, abs=1e-6)
    assert [row["new_value"] for row in result.rows] == pytest.approx([0.036404854, 0.004704727])


DIALECTS = SHARED / "networks" / "dialects"


@pytest.mark.parametrize(
    ("file", "key", "wanted"),
    [
        (file, key, entry[key])
        for path in DIALECTS.glob("expected.json")
        for file, entry in expected_values(path).items()
        for key in ("probability", "with_saved_evidence")
        if key in entry
    ],
)
def test_probabilities_in_dialects(file, key, wanted):
    node, state, probability = wanted
    network = read_network(str(DIALECTS / file))
    result = bnsens.query(network, node, saved_evidence=key == "with_saved_evidence")
    assert column(result, "probability", "state")[state] == pytest.approx(probability)


def cached_beliefs(path):
    blocks = re.split(r"\bnode\s+(\w+)\s*\{", path.read_bytes().decode("latin-1"))
    beliefs = (re.search(r"\bbelief\s*=\s*\(([^)]*)\)", block) for block in blocks[2::2])
    return {
        name: [float(number) for number in found[1].split(",")]
        for name, found in zip(blocks[1::2], beliefs, strict=True)
        if found
    }


@pytest.mark.parametrize(
    "path",
    [
        path
        for path in sorted(SHARED.glob("networks/*/*.dne"))
        if cached_beliefs(path) and b"DECISION" not in path.read_bytes()
    ],
    ids=lambda path: path.name,
)
def test_the_beliefs_that_netica_cached(path):
    result = bnsens.query(read_network(str(path)), saved_evidence=True)
    for node, wanted in cached_beliefs(path).items():
        found = [row["probability"] for row in result.rows if row["node"] == node]
        assert found == pytest.approx(wanted, abs=1e-5)


# The search takes many seconds on these, and no guarantee is expected of them.
SLOW = ("barley", "diabetes", "mildew")


@pytest.mark.parametrize(("name", "question"), [q for q in QUESTIONS if q.values[0] not in SLOW])
def test_robustness(name, question):
    result = asked(bnsens.robustness, name, question, max_memory=2**30)
    rows, summary = {row["node"]: row for row in result.rows}, result.summary
    for node, wanted in question["one_table"].items():
        assert [rows[node]["low"], rows[node]["high"]] == pytest.approx(wanted, **CLOSE)
    low, high = question["reached"]
    assert summary["reached_low"] <= low + 1e-6 and summary["reached_high"] >= high - 1e-6
    if question.get("guaranteed"):
        low, high = question["guaranteed"]
        assert low - 1e-4 <= summary["guaranteed_low"] <= summary["reached_low"]
        assert summary["reached_high"] <= summary["guaranteed_high"] <= high + 1e-4
