import pytest

from bnsens.inference import factors


@pytest.fixture(params=["plain", "in logarithms"])
def arithmetic(request, monkeypatch):
    if request.param != "plain":
        monkeypatch.setattr(factors, "_LOG_OF_SMALLEST", -3.0)
