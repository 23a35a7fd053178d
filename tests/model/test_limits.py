"""The limit on the algebra's time."""

import sys
from contextlib import suppress

import pytest
import sympy as sp

from schisto.numerics import limits


def test_an_interruption_that_is_lost_comes_again(monkeypatch):
    monkeypatch.setattr(limits, "SECONDS", 0)
    before, x = (sys.gettrace(), sys.getprofile()), sp.Symbol("x")
    with pytest.raises(ValueError, match="Too slow"), limits.in_time("Too slow."):
        with suppress(BaseException):
            sp.factor(x**7 - 1)
        sp.factor(x**8 - 1)
    assert (sys.gettrace(), sys.getprofile()) == before
