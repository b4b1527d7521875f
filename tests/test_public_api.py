import pytest

import bnsens
from tests.support import SAMPLES


def test_the_released_names():
    assert bnsens.__all__ == [
        *("BnsensError", "BnsensWarning", "InputError", "LimitError", "Network", "Result"),
        *("amalgamate", "asymmetry", "diameter", "diff", "edge_strength", "elicit", "ewi"),
        *(
            "findings",
            "impact",
            "load",
            "query",
            "robustness",
            "save",
            "simplify",
            "tornado",
            "tune",
        ),
    ]
    assert all(getattr(bnsens, name).__doc__ for name in bnsens.__all__)


def test_analyses_return_data_and_print_nothing(capsys):
    result = bnsens.impact(bnsens.load(SAMPLES / "asia.bif"), "XRAY", by="node")
    assert result.columns == ("node", "impact", "bound")
    assert result.rows[0] == {"node": "xray", "impact": 1, "bound": 1}
    assert result.summary == {"target": "xray"}
    assert tuple(capsys.readouterr()) == ("", "")


def test_changes_to_a_file_are_python_warnings(tmp_path):
    with pytest.warns(bnsens.BnsensWarning, match="'>250' as 'x_250'"):
        bnsens.save(bnsens.load(SAMPLES / "growth.yaml"), tmp_path / "growth.xdsl")
