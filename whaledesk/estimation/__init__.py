"""Capture-recapture estimation: arrays in, frozen results out.

This package is a public library; docs/library.md shows how to call it. It reads no file and
loads neither the database nor Qt.
"""

from whaledesk.estimation._abundance import Abundance, BootstrapCounts, estimate_abundance
from whaledesk.estimation._catalogue_size import CatalogueSize, catalogue_size
from whaledesk.estimation._chapman import (
    Chapman,
    DoubleMarks,
    FalseNegatives,
    chapman,
    double_marks,
    false_negative_rate,
)
from whaledesk.estimation._cjs import CJSFit, fit_cjs, fit_cjs_models, standard_models
from whaledesk.estimation._cjs_by_history import cjs_log_probabilities
from whaledesk.estimation._comparison import Rank, rank_models
from whaledesk.estimation._effort import standardised_effort
from whaledesk.estimation._gof import ChiSquare, Component, GoodnessOfFit, goodness_of_fit
from whaledesk.estimation._heterogeneity import Association, Heterogeneity
from whaledesk.estimation._histories import CaptureHistories
from whaledesk.estimation._migration import Migration, estimate_migration
from whaledesk.estimation._multisite import (
    Multisite,
    MultisiteEffect,
    MultisiteModel,
    MultisiteSensitivity,
    estimate_multisite,
)
from whaledesk.estimation._multisite_posterior import MonteCarlo, MultisitePriors
from whaledesk.estimation._parameters import Parameter
from whaledesk.estimation._popan import POPANAverage, POPANFit, average_popan, fit_popan, fit_popan_models
from whaledesk.estimation._popan_population import POPANPopulation
from whaledesk.estimation._trend import FASTEST_GROWTH, Trend, fit_trend
from whaledesk.estimation._types import Estimate, EstimationError

__all__ = [
    "FASTEST_GROWTH",
    "Abundance",
    "Association",
    "BootstrapCounts",
    "CJSFit",
    "CaptureHistories",
    "CatalogueSize",
    "Chapman",
    "ChiSquare",
    "Component",
    "DoubleMarks",
    "Estimate",
    "EstimationError",
    "FalseNegatives",
    "GoodnessOfFit",
    "Heterogeneity",
    "Migration",
    "MonteCarlo",
    "Multisite",
    "MultisiteEffect",
    "MultisiteModel",
    "MultisitePriors",
    "MultisiteSensitivity",
    "POPANAverage",
    "POPANFit",
    "POPANPopulation",
    "Parameter",
    "Rank",
    "Trend",
    "average_popan",
    "catalogue_size",
    "chapman",
    "cjs_log_probabilities",
    "double_marks",
    "estimate_abundance",
    "estimate_migration",
    "estimate_multisite",
    "false_negative_rate",
    "fit_cjs",
    "fit_cjs_models",
    "fit_popan",
    "fit_popan_models",
    "fit_trend",
    "goodness_of_fit",
    "rank_models",
    "standard_models",
    "standardised_effort",
]
