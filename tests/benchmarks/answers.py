"""The benchmark of the commands that take evidence."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from tests.benchmarks import generate
from tests.benchmarks.tables import (
    MOST_GROWTH,
    Networks,
    growth_row,
    heading,
    ratio_heading,
    ratio_row,
    row,
)
from tests.benchmarks.timing import BNSENS, baseline

ONE_PASS = ("query", "findings", "tornado --top 20", "tune --flip --top 20")
# Commands, networks of the bnlearn repository, and the most that the ratio to C may be.
GOALS = (
    (ONE_PASS, ("pathfinder", "water", "munin", "mildew"), 0.7),
    (ONE_PASS, ("barley", "diabetes"), 1.2),
    (ONE_PASS, ("alarm", "hepar2"), 1.3),
    (("robustness",), ("alarm", "hepar2", "insurance", "win95pts", "pathfinder", "munin"), 3),
    (("robustness",), ("andes",), 6),
)
CASE_GOALS = {"alarm": 0.15, "hepar2": 0.15}
CASES = 10_000


def drawn(*arguments: object) -> str:
    command = [sys.executable, "-m", "tests.benchmarks.draw", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True).stdout


def given_questions(name: str, queries: Path | None) -> list[dict]:
    path = queries and queries / f"{name}.json"
    return json.loads(path.read_text()) if path and path.exists() else []


def question_for(name: str, path: str, queries: Path | None) -> dict | None:
    """The second one in the folder of questions, or else one that is drawn, if any can be."""
    given = given_questions(name, queries)
    return given[1] if given[1:] else json.loads(drawn("question", path) or "null")


def asking(command: str, path: str, question: dict, output: str = "csv") -> list[str]:
    name, *options = command.split()
    options += [f"--evidence={node}={state}" for node, state in question["evidence"].items()]
    options += ["--target", question["target"]] * (name != "query")
    return [BNSENS, name, path, *options, "--format", output]


def with_cases(path: str, target: str, count: int) -> tuple[list[str], str]:
    cases = Path(path).with_suffix(f".{count}.csv")
    cases.write_text(drawn("cases", path, count))
    options = ["--target", target, "--cases", str(cases), "--format", "csv"]
    return [BNSENS, "query", path, *options], str(cases)


def answer_ratios(networks: Networks, queries: Path | None, pairs: int) -> Iterator[bool]:
    goals, case_goals = GOALS, CASE_GOALS
    if not all(name in networks for _, names, _ in GOALS for name in names):
        goals = (((*ONE_PASS, "robustness"), tuple(networks), None),)
        case_goals = {min(networks, key=lambda n: Path(networks[n][0]).stat().st_size): None}
    ratio_heading()
    for commands, names, most in goals:
        for name in names:
            path = networks[name][0]
            question = question_for(name, path, queries)
            for command in commands if question else ():
                peer = baseline("C", path, json.dumps(question["evidence"]))
                yield ratio_row(
                    command, name, asking(command, path, question), peer, "C", most, pairs
                )
    for name, most in case_goals.items():
        path = networks[name][0]
        if question := question_for(name, path, queries):
            ours, cases = with_cases(path, question["target"], CASES)
            peer = baseline("D", path, cases, question["target"])
            yield ratio_row("query --cases", name, ours, peer, "D", most, max(1, pairs // 3))


def answer_growth(scratch: Path, pairs: int) -> Iterator[bool]:
    heading("Command", "Growth", "Seconds", "Factor", "MiB", "Factor")
    runs = {}
    for size in (1000, 10_000):
        path = generate.write_bif(scratch / f"band{size}.bif", generate.band(size))
        evidence = {f"n{at}": f"s{at % 3}" for at in range(9, size, 10)}
        runs[size] = path, {"target": f"n{size // 2}", "evidence": evidence}
    for command in (*ONE_PASS, "robustness"):
        small, large = (asking(command, *run) for run in runs.values())
        most = None if command == "robustness" else MOST_GROWTH
        yield growth_row(command, "1,000 to 10,000 nodes", small, large, pairs, most)
    path = generate.write_bif(scratch / "causes.bif", generate.causes(10, 30))
    small, large = (with_cases(path, "n0", count)[0] for count in (CASES, 10 * CASES))
    yield growth_row("query --cases", "10,000 to 100,000 cases", small, large, pairs, MOST_GROWTH)


def tightness(networks: Networks, queries: Path | None) -> Iterator[bool]:
    """The guaranteed width over the reached one, for every question that has a guarantee."""
    heading("Network", "Target", "Guaranteed over reached width")
    ratios = []
    for name, (path, _) in networks.items():
        for question in given_questions(name, queries):
            target = f"{question['target']}={question['state']}"
            command = asking("robustness", path, question | {"target": target}, "json")
            found = json.loads(subprocess.run(command, capture_output=True).stdout)["summary"]
            if found["guaranteed_low"] is None:
                row(name, target, "no guarantee")
                continue
            wide, narrow = (
                found[f"{k}_high"] - found[f"{k}_low"] for k in ("guaranteed", "reached")
            )
            ratios.append(wide / narrow)
            row(name, target, f"{wide / narrow:.3f}")
            yield wide >= narrow
    if ratios:
        row(f"all {len(ratios)}", "median, worst", f"{median(ratios):.2f}, {max(ratios):.2f}")
