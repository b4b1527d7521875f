"""Rarer forms of NET, XMLBIF and BIF."""

import re

import pytest

from bnsens import InputError
from tests.formats.harbour import HARBOUR, TEXTS, edited
from tests.support import model

COST = "function Cost { }\npotential (Cost | Ferry) { model_nodes = (Ferry); model_data = (9, 0); }"


def in_class(more=""):
    body = TEXTS["hugin.net"].partition("}")[2]
    return f'class Port\n{{\ninputs = ();\nHR_Desc = "}}";\n{body}{more}\n}} % class Port\n'


def test_a_flat_hugin_class_with_a_function_and_commas(read):
    network = read(in_class(COST).replace("Wind", "Near(x,z)").replace("Tide", "Up, down"))
    assert model(network)["Ferry"][1:] == (("Near(x,z)", "Up, down"), HARBOUR["Ferry"][2])
    assert (network.name, len(network.nodes)) == ("Port", 3)
    assert network.warnings[0].endswith("function nodes were left out: 'Cost'.")


def test_commas_between_parents_in_net(read):
    assert model(read(edited("hugin.net", "Wind Tide)", "Wind, Tide)"))) == HARBOUR


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (in_class("instance I : Other () { }"), "Hugin class.*runtime domain"),
        (in_class("temporal node T (Wind) { }"), "Hugin class"),
        (in_class() + "class Other { }", "Hugin class"),
        (in_class().rpartition("}")[0], "the file ends"),
        (in_class("function F { }").replace("(Tide)", "(Tide | F)"), "'F' is a function node"),
    ],
)
def test_what_is_not_flat_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_version_of_xmlbif_decides_the_order(read):
    text = edited("v03.xmlbif", '"0.3"', '"0.3a"', "DEFINITION", "PROBABILITY")
    assert model(read(text)) == HARBOUR
    for name in ("v02.xmlbif", "v03.xmlbif"):
        assert model(read(re.sub(r'(?i)<BIF VERSION="[^"]*"', "<BIF", TEXTS[name]))) == HARBOUR


def test_comments_with_one_dash(read):
    comments = "<!- a -> b\n->\n<!-- <!- --><!-x{a|b}->"
    text = edited(
        "v03.xmlbif", "<DEFINITION>", comments + "<DEFINITION>", "gale", "<![CDATA[<!-g]]>"
    )
    assert read(text).nodes["Wind"].states == ("calm", "<!-g")
    assert model(read(text))["Ferry"] == HARBOUR["Ferry"]


@pytest.mark.parametrize("state", ["1 // 2", "http://a.b/c", "(0, 5] // n/a", "//"])
def test_slashes_in_a_bare_state(read, state):
    network = read(edited("bnlearn.bif", "gale", state, "0.8, 0.2;", "0.8, 0.2; // (a) 1, 0;"))
    assert network.nodes["Wind"].states == ("calm", state)
    assert model(network)["Ferry"] == HARBOUR["Ferry"]


@pytest.mark.parametrize(
    "listed",
    ["{ calm, // fog };\n gale };", "{ calm, gale }; // { a, b };", "{ calm, /* // */ gale };"],
)
def test_a_comment_among_states_is_still_one(read, listed):
    assert model(read(edited("bnlearn.bif", "{ calm, gale };", listed))) == HARBOUR


@pytest.mark.parametrize("name", TEXTS)
def test_a_negative_rounding_residue_is_zero(read, name):
    text = re.sub(r"0\.9\b", "1.0", TEXTS[name])
    network = read(re.sub(r"0\.1\b", "-2.2e-16", text))
    assert (network.table("Ferry")[0].tolist(), network.warnings) == ([1, 0], ())
    with pytest.raises(InputError, match="negative"):
        read(re.sub(r"0\.1\b", "-2.0e-6", text))
