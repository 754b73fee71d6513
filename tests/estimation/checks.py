"""Checks that every estimator must pass."""

import msgspec
import numpy as np
import pytest


def check_round_trip(result):
    """NaN would come back as None, and a NumPy value would not be written at all."""
    assert msgspec.json.decode(msgspec.json.encode(result), type=type(result)) == result
    assert all(warning.endswith(".") for warning in result.warnings)


def check_derivatives(likelihood, beta, row=0):
    step, rows = 1e-5 * np.eye(len(beta)), np.full(len(beta), row)
    gradient, information = likelihood.derivatives(beta[None], rows[:1])
    slopes = (likelihood.value(beta + step, rows) - likelihood.value(beta - step, rows)) / 2e-5
    bends = (likelihood.derivatives(beta - step, rows)[0] - likelihood.derivatives(beta + step, rows)[0]) / 2e-5
    assert gradient[0] == pytest.approx(slopes, abs=1e-4)
    assert information[0] == pytest.approx(bends, abs=1e-4)


def says(result, words):
    return any(words in warning for warning in result.warnings)
