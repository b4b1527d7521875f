"""Truncated and mutated files give a result or a clear error, with or without the fast path."""

import random
import re

import pytest

import bnsens
from bnsens.formats.building.builder import Builder
from bnsens.formats.readers import bif, bif_fast
from bnsens.formats.writing import write_network
from tests.formats.harbour import HARBOUR, TEXTS, noisy_or
from tests.support import model, random_network

STRAYS = [*"{}()[];,|\"'\\<>&%#:=- \n\t\0é", "//", "/*", "1e999", "nan", "0", "99999999999", "null"]


def mutants(text, count):
    rng = random.Random(len(text))
    tokens = re.findall(r"\s+|[\w.]+|.", text)
    for _ in range(count):
        changed = list(tokens)
        for _ in range(rng.choice([1, 1, 2, 4])):
            at = rng.randrange(len(changed))
            stray = rng.choice(rng.choice([STRAYS, tokens]))
            changed[at] = rng.choice(["", stray, changed[at] + stray])
        yield "".join(changed)


def outcome(read, text):
    try:
        network = read(text)
    except bnsens.BnsensError as error:
        assert error.file
        assert error.message.endswith((".", "?")), error.message
        return None
    bnsens.edge_strength(network)
    return network


@pytest.mark.parametrize("text", [*TEXTS.values(), noisy_or(2)], ids=[*TEXTS, "noisy"])
def test_mutations(read, text):
    outcomes = [outcome(read, mutant) for mutant in mutants(text, 400)]
    assert any(outcomes)
    assert not all(outcomes)


@pytest.mark.parametrize("name", TEXTS)
def test_a_truncated_file_never_gives_other_numbers(read, name):
    for length in range(len(TEXTS[name])):
        if network := outcome(read, TEXTS[name][:length]):
            tables = {n: found for n, found in model(network).items() if found[2]}
            assert tables == {n: HARBOUR[n] for n in tables}


def read_bif(text, shortcuts):
    builder = Builder("file")
    try:
        bif.read(text, builder, shortcuts=shortcuts)
        network = builder.build("name")
    except bnsens.BnsensError as error:
        return str(error)
    about = [(node.line, node.rescaling) for node in network.nodes.values()]
    return model(network), about, network.warnings


@pytest.mark.parametrize("seed", range(6))
def test_the_fast_path_gives_the_same_models_and_errors(seed, tmp_path, monkeypatch):
    write_network(random_network(seed, size=4, density=0.8), str(tmp_path / "random.bif"))
    text = (tmp_path / "random.bif").read_text() if seed else TEXTS["bnlearn.bif"]
    monkeypatch.setattr(bif_fast, "_CHUNK", 30 if seed % 2 else 2**20)
    for mutant in mutants(text, 500):
        assert read_bif(mutant, True) == read_bif(mutant, False), mutant
    expected = read_bif(text, False)
    monkeypatch.delattr(bif, "_probability")
    assert read_bif(text, True) == expected
