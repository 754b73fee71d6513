"""Capture-recapture estimation: arrays in, frozen results out.

This package is a public library; docs/library.md shows how to call it. It reads no file and
loads neither the database nor Qt.
"""

from whaledesk.estimation._abundance import Abundance, BootstrapCounts, estimate_abundance
from whaledesk.estimation._cjs import CJSFit, fit_cjs, fit_cjs_models, standard_models
from whaledesk.estimation._cjs_by_history import cjs_log_probabilities
from whaledesk.estimation._comparison import Rank, rank_models
from whaledesk.estimation._effort import standardised_effort
from whaledesk.estimation._gof import ChiSquare, Component, GoodnessOfFit, goodness_of_fit
from whaledesk.estimation._heterogeneity import Association, Heterogeneity
from whaledesk.estimation._histories import CaptureHistories
from whaledesk.estimation._parameters import Parameter
from whaledesk.estimation._trend import FASTEST_GROWTH, Trend, fit_trend
from whaledesk.estimation._types import Estimate, EstimationError

__all__ = [
    "FASTEST_GROWTH",
    "Abundance",
    "Association",
    "BootstrapCounts",
    "CJSFit",
    "CaptureHistories",
    "ChiSquare",
    "Component",
    "Estimate",
    "EstimationError",
    "GoodnessOfFit",
    "Heterogeneity",
    "Parameter",
    "Rank",
    "Trend",
    "cjs_log_probabilities",
    "estimate_abundance",
    "fit_cjs",
    "fit_cjs_models",
    "fit_trend",
    "goodness_of_fit",
    "rank_models",
    "standard_models",
    "standardised_effort",
]
